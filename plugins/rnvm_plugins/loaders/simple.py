"""Clean CSV files of links, aliases and demand, and demand from departures."""

import csv
from collections import Counter
from pathlib import Path

import numpy as np

from rnvm_core.plugin import Alias, AliasLoader, DemandLoader, LinksLoader, Reading, StationFinder
from rnvm_schemas import Dataset, Demand, Link, Network


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


class AliasTable(AliasLoader):
    """Reads alias,station."""

    name = "table"

    @classmethod
    def accepts(cls, path: Path) -> bool:
        return path.is_file()

    def load(self, path: Path, reading: Reading) -> list[Alias]:
        return [Alias(row[0], row[1], f"{path}, row {at}") for at, row in enumerate(_rows(path)[1:], 2)]


class LinksTable(LinksLoader):
    """Reads from,to[,km][,minutes][,capacity][,id]."""

    name = "table"

    @classmethod
    def accepts(cls, path: Path) -> bool:
        return path.is_file()

    def load(self, path: Path, dataset: Dataset, reading: Reading) -> Network:
        header, *rows = _rows(path)
        finder, links = StationFinder(dataset.network.stations), []
        for at, row in enumerate(rows, 2):
            cells = {k: v for k, v in zip(header, row, strict=True) if v and not k.endswith("_name")}
            ends = {key: finder.find(cells[key], f"{path}, row {at}") for key in ("from", "to")}
            links.append(Link.model_validate(cells | ends))
        return Network(stations=dataset.network.stations, links=tuple(links))


class DemandTable(DemandLoader):
    """Reads origin,destination,passengers."""

    name = "table"

    @classmethod
    def accepts(cls, path: Path) -> bool:
        return path.is_file()

    def load(self, path: Path | None, dataset: Dataset, reading: Reading) -> Demand:
        assert path
        origin, destination, passengers = zip(*_rows(path)[1:], strict=True)
        finder = StationFinder(dataset.network.stations)
        at = {text: at for at, text in enumerate(sorted({*origin, *destination}))}
        return Demand(
            stations=tuple(finder.find(text, str(path)) for text in at),
            origin=np.array([at[text] for text in origin]),
            destination=np.array([at[text] for text in destination]),
            passengers=np.array(passengers, float),
        )


class Gravity(DemandLoader):
    """Estimates demand from departures."""

    name = "gravity"

    def load(self, path: Path | None, dataset: Dataset, reading: Reading) -> Demand:
        calls = Counter(station for train in dataset.timetable.trains for station in train.stations)
        ids, weight = zip(*calls.most_common(440), strict=True)
        flows = np.outer(weight, weight) * (1 - np.eye(len(ids)))
        origin, destination = np.nonzero(flows)
        passengers = flows[origin, destination] * 100 * len(dataset.timetable.trains) / flows.sum()
        reading.warn(f"Demand is estimated from departures, between the {len(ids)} busiest stations.")
        return Demand(
            stations=ids, origin=origin, destination=destination, passengers=passengers, estimated=True
        )
