"""Runs the closure search."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from rnvm_core.plugin import Answer
from rnvm_plugins.scip.session import Session
from rnvm_plugins.solvers.closure.handler import HarmHandler
from rnvm_plugins.solvers.closure.model import ClosureModel
from rnvm_plugins.solvers.closure.rounding import Rounding, round_to_closure
from rnvm_plugins.solvers.closure.singles import search_singles
from rnvm_plugins.solvers.closure.trials import Trials

_SETTINGS = {
    # These only rest on the incumbent's value, so rows still to come cannot undo them.
    "misc/allowweakdualreds": True,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "conflict/enable": False,
    # The handler decides when to stop cutting.
    "separating/maxstallroundsroot": -1,
    "separating/maxstallrounds": -1,
    "separating/poolfreq": 1,
    # Cuts are dense, so few come back from the pool at a time.
    "separating/maxcuts": 20,
    # Rounding finds the closures, which leaves the tree to lower the bound.
    "nodeselection/bfs/stdpriority": 1_000_000,
    # Strong branching sees only the cuts made so far, and on these dense rows costs more than it saves.
    "branching/pscost/priority": 100_000,
}


def search_closures(trials: Trials) -> Answer:
    """The worst closure and its bound. `trials` keeps all that was tried."""
    study, search = trials.study, trials.search
    if np.sort(search.costs)[:2].sum() > search.budget + 1e-9 or len(search.costs) < 2:
        return search_singles(trials)
    # Something to show, however little time there is.
    load = trials.first_cuts[1].sum(axis=0)
    trials.rise(round_to_closure(trials, load / (load.sum() or 1.0)))
    with Session(search.clock) as session:
        model = session.model
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setParams({**_SETTINGS, "limits/gap": search.gap})
        closures = ClosureModel(session, trials)
        handler = HarmHandler(closures)
        Rounding(closures)
        status = session.solve()
        most = (
            0.0 if status == "infeasible" else min(-model.getDualbound() * closures.unit, trials.first_bound)
        )
        statistics = {"nodes": model.getNTotalNodes(), "cuts": handler.rows, "closures": len(trials)}
    return Answer(trials.worst, study.normal_harm + max(most, trials.most), statistics)
