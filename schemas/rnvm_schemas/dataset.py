"""Everything that was read."""

from typing import Self

from pydantic import model_validator

from rnvm_schemas.base import Frozen, Note
from rnvm_schemas.demand import Demand
from rnvm_schemas.network import Network
from rnvm_schemas.timetable import Timetable


class Dataset(Frozen):
    """A network, its timetable and, if the source has one, its demand."""

    network: Network
    timetable: Timetable
    demand: Demand | None = None
    notes: tuple[Note, ...] = ()

    @model_validator(mode="after")
    def _stations_known(self) -> Self:
        known = {station.id for station in self.network.stations}
        for train in self.timetable.trains:
            if not known.issuperset(train.stations):
                raise ValueError(f"train '{train.id}' calls at unknown {sorted(set(train.stations) - known)}")
        if self.demand and not known.issuperset(self.demand.stations):
            raise ValueError(f"the demand names unknown {sorted(set(self.demand.stations) - known)[:10]}")
        return self
