"""An operator's rule, as a package that rnvm finds by its entry point."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field

from rnvm_core.plugin import Case, Closed, Part, Rule
from rnvm_schemas import Train


class NeedsDepot(Rule):
    """A leftover part of a train runs only if it reaches a depot, where it can get a crew."""

    name = "needs_depot"

    depots: tuple[str, ...] = Field(description="Stations with a depot, by id or name.")

    def prepare(self, case: Case) -> Self:
        ids = tuple(case.track.finder.find(depot, "depots") for depot in self.depots)
        return self.model_copy(update={"depots": ids})

    def apply(self, train: Train, parts: Sequence[Part], closed: Closed) -> list[Part]:
        return [part for part in parts if set(self.depots) & set(train.stations[part.first : part.last + 1])]

    def sections(self, train: Train) -> list[tuple[int, int]]:
        """The promise: the train runs between any call and a depot, if the way there is open."""
        calls = range(len(train.stations))
        depots = [call for call in calls if train.stations[call] in self.depots]
        return [(min(call, depot), max(call, depot)) for call in calls for depot in depots]
