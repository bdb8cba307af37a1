"""Route pricing at the nodes of the tree."""

from collections.abc import Callable

import numpy as np

from rnvm_core.arrays import Floats, Ints
from rnvm_core.interfaces.solvers import Closure
from rnvm_plugins.scip.passengers import PassengerFlows
from rnvm_plugins.scip.route_pricer import RoutePricer
from rnvm_plugins.scip.trains import reader
from rnvm_plugins.solvers.closure.model import ClosureModel
from rnvm_plugins.solvers.one_tree.operator import closure_in

_COLUMNS_A_ROUND = 2000


class TreePricer(RoutePricer):
    """Keeps the last seat prices of each closure, which bound its routing. Calls `tick` every round."""

    def __init__(self, closures: ClosureModel, flows: PassengerFlows, tick: Callable[[], None]) -> None:
        super().__init__(closures.session, flows)
        self._closures, self._tick = closures, tick
        self.prices_at: dict[Closure, Floats] = {}

    def price(self, prices: Floats) -> None:
        self._tick()
        super().price(prices)

    def searched(self, prices: Floats, gains: Floats) -> None:
        if not self.model.getNLPBranchCands():
            self.prices_at[closure_in(self._closures, reader(self.model))] = prices

    def choose(self, options: Ints) -> Ints:
        flows = self.flows
        earnings = flows.pool.worth[options] * flows.demand[flows.pool.pair[options]]
        return options[np.argsort(-earnings, kind="stable")[:_COLUMNS_A_ROUND]]
