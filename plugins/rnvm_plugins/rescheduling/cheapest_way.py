"""Rerouting and cancellation at least cost (Eq. 1–6, 11, 32, 33)."""

from collections import Counter
from collections.abc import Sequence

from rnvm_core.arrays import Floats
from rnvm_core.plugin import Case, Rerouter
from rnvm_schemas import Train


class CheapestWay(Rerouter):
    """Trains take the cheapest open ways that link capacity allows, or are cancelled if that is cheaper."""

    name = "cheapest_way"

    def reroute(self, case: Case, trains: Sequence[int], room: Floats) -> dict[int, Train | None]:
        from rnvm_plugins.rescheduling.detours import Detours

        detours = {train: Detours(case, train, room >= 1, self.detour_factor) for train in sorted(trains)}
        ways = {train: detours[train].cheapest() for train in detours}
        # Leaving trains out of the contest can only lower its cost, so once all ways fit they are the best.
        rivals: set[int] = set()
        while crowded := _crowded(Counter(arc for way in ways.values() for arc in way or ()), room):
            from rnvm_plugins.scip.trains_sharing import share_track

            rivals.update(train for train, way in ways.items() if not crowded.isdisjoint(way or ()))
            ways.update(share_track([detours[train] for train in sorted(rivals)], room, self.detour_factor))
        return {train: detours[train].train_along(way) if way else None for train, way in ways.items()}


def _crowded(trains: Counter[int], room: Floats) -> set[int]:
    return {arc for arc, count in trains.items() if count > room.item(arc)}
