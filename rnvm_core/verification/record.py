"""The result under examination, indexed, and what has been found wrong with it."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rnvm_core.verification.settings import Settings
from rnvm_schemas import Run, SavedResult
from rnvm_schemas.timetable import Calls

Array = NDArray[Any]

_LISTED = 10
"""Faults of one kind that are spelt out."""


class Passages(NamedTuple):
    """One entry per leg of some trains."""

    owner: Array
    arc: Array
    leaves: Array
    arrives: Array


class Record:
    """Arcs are numbered as in `result.arcs`. `on_track` holds the runs that are not buses."""

    def __init__(self, result: SavedResult) -> None:
        self.result = result
        self.settings = Settings.model_validate(result.settings)
        self.headway = round(60 * self.settings.headway_minutes)
        self.ids = [station.id for station in result.network.stations]
        self.position = {id: at for at, id in enumerate(self.ids)}
        self.ends = [leg for k in result.network.links for leg in ((k.start, k.end), (k.end, k.start))]
        self.arc = {leg: arc for arc, leg in enumerate(self.ends)}
        self.tail, self.head = np.array([[self.position[id] for id in leg] for leg in self.ends]).T
        self.closed = {leg for link in result.closed_links for leg in (link, link[::-1])}
        self.planned = {train.id: train for train in result.planned.trains}
        self.runs: dict[str, list[Run]] = {id: [] for id in self.planned}
        for run in result.runs:
            self.runs[run.train].append(run)
        self.on_track = [run for run in result.runs if run.kind != "bus"]
        self.as_planned = self.passages(result.planned.trains)
        self.as_run = self.passages(self.on_track)
        self.not_checked: list[str] = []
        self._faults: dict[str, list[str]] = {}

    def passages(self, trains: Iterable[Calls]) -> Passages:
        trains = list(trains)
        return Passages(
            np.arange(len(trains)).repeat(np.array([len(train.stations) - 1 for train in trains], np.int64)),
            np.fromiter((self.arc[leg] for train in trains for leg in train.legs), np.int64),
            np.fromiter(chain.from_iterable(train.departures[:-1] for train in trains), np.float64),
            np.fromiter(chain.from_iterable(train.arrivals[1:] for train in trains), np.float64),
        )

    def per_arc(self, arcs: Array, values: Array | None = None) -> Array:
        return np.bincount(arcs, values, minlength=len(self.ends)).astype(np.float64)

    def graph(self, lengths: Array) -> csr_array:
        """The arcs of finite length, for SciPy's searches."""
        kept = np.isfinite(lengths) & (lengths >= 0)
        ends = self.tail[kept].astype(np.int32), self.head[kept].astype(np.int32)
        return csr_array((lengths[kept], ends), shape=(len(self.ids),) * 2)

    @cached_property
    def fastest(self) -> tuple[Array, Array]:
        """Per pair: the fastest time on a normal day, and under the closure."""
        from scipy.sparse.csgraph import dijkstra

        arcs, pairs = self.result.arcs, self.result.pairs
        normal = np.where(self.per_arc(self.as_planned.arc) > 0, arcs.normal_minutes, np.inf)
        graphs = self.graph(normal), self.graph(arcs.minutes)
        origins, row = np.unique(pairs.origin, return_inverse=True)
        minutes = np.empty((2, len(row)))
        # In batches, as a country's full matrix takes too much memory.
        for first in range(0, len(origins), 500):
            batch = (row >= first) & (row < first + 500)
            for graph, found in zip(graphs, minutes, strict=True):
                matrix = dijkstra(graph, indices=origins[first : first + 500])
                found[batch] = matrix[row[batch] - first, pairs.destination[batch]]
        return minutes[0], minutes[1]

    def arc_name(self, arc: int) -> str:
        return " → ".join(self.ends[arc])

    def pair_name(self, pair: int) -> str:
        pairs = self.result.pairs
        return f"{self.ids[pairs.origin[pair]]} → {self.ids[pairs.destination[pair]]}"

    def fault(self, kind: str, text: str) -> None:
        self._faults.setdefault(kind, []).append(text)

    def flag(self, kind: str, wrong: Array, describe: Callable[[int], str]) -> None:
        """A fault for each row that is `wrong`."""
        for count, row in enumerate(np.flatnonzero(wrong).tolist()):
            self.fault(kind, describe(row) if count < _LISTED else "")

    def compare(self, kind: str, field: str, found: float, scale: float = 0.0) -> None:
        """A fault unless the figure at a dotted path is `found`. `scale` is the size of its terms."""
        stated: Any = self.result
        for name in field.split("."):
            stated = getattr(stated, name)
        if not math.isclose(stated, found, rel_tol=1e-7, abs_tol=1e-6 + 1e-8 * abs(scale)):
            self.fault(kind, f"{field} is {stated:.10g}, but works out as {found:.10g}.")

    def compare_column(self, kind: str, field: str, found: Array) -> None:
        """The same for a column of `arcs` or `pairs`."""
        table, column = field.split(".")
        stated = getattr(getattr(self.result, table), column)
        name = self.arc_name if table == "arcs" else self.pair_name
        self.flag(
            kind,
            ~np.isclose(stated, found, rtol=1e-7, atol=1e-6),
            lambda row: f"{field} of {name(row)} is {stated[row]:.10g}, but works out as {found[row]:.10g}.",
        )

    def faults(self) -> list[str]:
        listed = []
        for kind, texts in self._faults.items():
            listed += [f"{kind}: {text}" for text in texts[:_LISTED]]
            if len(texts) > _LISTED:
                listed.append(f"{kind}: and {len(texts) - _LISTED:,} more.")
        return listed
