"""What trains do under a closure."""

from rnvm_core.plugin import Rerouter, Retimer, Rule, hookimpl


@hookimpl
def rnvm_rescheduling() -> list[type[Rule | Rerouter | Retimer]]:
    from rnvm_plugins.rescheduling.cancel_short_part import CancelShortPart
    from rnvm_plugins.rescheduling.cancel_train import CancelTrain
    from rnvm_plugins.rescheduling.cheapest_way import CheapestWay
    from rnvm_plugins.rescheduling.least_delay import LeastDelay
    from rnvm_plugins.rescheduling.replacement_bus import ReplacementBus
    from rnvm_plugins.rescheduling.short_turn import ShortTurn
    from rnvm_plugins.rescheduling.turn_at import TurnAt

    return [ShortTurn, TurnAt, CancelShortPart, CancelTrain, ReplacementBus, CheapestWay, LeastDelay]
