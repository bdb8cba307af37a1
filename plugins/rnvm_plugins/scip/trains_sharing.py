"""Shares scarce track among diverted trains."""

from collections.abc import Sequence

from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from rnvm_core.arrays import Floats
from rnvm_core.plugin import Clock
from rnvm_plugins.rescheduling.detours import MOST_TIE_BREAK, Detours, Way
from rnvm_plugins.scip.session import Session
from rnvm_plugins.scip.trains import (
    Diversion,
    add_diversion,
    along,
    cancellation_cost,
    limit_to_capacity,
    reader,
    running_cost,
)


def share_track(rivals: Sequence[Detours], room: Floats, detour_factor: float) -> dict[int, Way | None]:
    """Per train: its way, or None if it is cancelled. Least cost comes first, then the least tie-breaks."""
    # Harm depends on the answer, so no clock may cut it short.
    with Session(Clock()) as session:
        model = session.model
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        diversions = [add_diversion(model, detours) for detours in rivals]
        uses: dict[int, list[Variable]] = {}
        for diversion in diversions:
            for arc, taken in diversion.uses():
                uses.setdefault(arc, []).append(taken)
        # Along a stretch the same trains meet again, so only its tightest arc needs a row.
        rows = {tuple(map(id, uses[arc])): arc for arc in sorted(uses, key=lambda arc: (-room[arc], arc))}
        for arc in rows.values():
            limit_to_capacity(model, uses[arc], room[arc])

        scale = 60 / (max(detours.train.cost_per_minute for detours in rivals) or 1.0)
        cost = scale * quicksum(
            running_cost(each) + cancellation_cost(each, detour_factor) for each in diversions
        )
        least = _minimise(session, cost)
        model.freeTransform()
        model.addCons(cost <= least + 1e-4)
        _minimise(session, quicksum(map(_tie_breaks, diversions)))
        return {diversion.detours.position: diversion.way(reader(model)) for diversion in diversions}


def _minimise(session: Session, objective: Expr) -> float:
    session.model.setObjective(objective)
    if (status := session.solve()) != "optimal":
        raise RuntimeError(f"sharing out the track ended as '{status}'")
    return session.model.getObjVal()


def _tie_breaks(diversion: Diversion) -> Expr:
    """At equal cost a train runs rather than not, and the train listed last is cancelled first."""
    detours = diversion.detours
    case = detours.case
    cancelling = MOST_TIE_BREAK * (len(case.track.ids) + len(case.trains) - detours.position)
    return along(diversion, detours.tie_breaks) + cancelling * diversion.cancelled
