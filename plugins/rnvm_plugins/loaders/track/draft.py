"""The track as far as it has been inferred, and how trains are known to run over it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from rnvm_plugins.loaders.track.legs import Ends, Leg, ends_of


@dataclass(slots=True)
class Piece:
    """A link of the draft. `length` is in km, or in minutes where no station has a position."""

    length: float
    minutes: float
    """The quickest known run through it, without stops."""
    measured: bool = False
    doubt: str | None = None


class Draft:
    def __init__(self) -> None:
        self.pieces: dict[Ends, Piece] = {}
        self.ways: dict[Ends, list[str]] = {}
        """The stations that each leg runs through, its ends included."""
        self._graph: nx.Graph[str] = nx.Graph()
        self._turns: set[tuple[str, Ends]] = set()

    def add(self, ends: Ends, piece: Piece) -> None:
        self.pieces[ends] = piece
        self._graph.add_edge(*ends, weight=piece.length)

    def remove(self, ends: Ends) -> Piece:
        self._graph.remove_edge(*ends)
        return self.pieces.pop(ends)

    def neighbours(self, station: str) -> list[str]:
        return list(self._graph[station]) if station in self._graph else []

    def along(self, way: Sequence[str]) -> list[Piece]:
        return [self.pieces[ends_of(*step)] for step in pairwise(way)]

    def has_way(self, way: Sequence[str]) -> bool:
        return all(ends_of(*step) in self.pieces for step in pairwise(way))

    def shortest_way(self, start: str, end: str, within: float | None = None) -> list[str] | None:
        """The way that a leg between these stations would be laid over."""
        if ends_of(start, end) in self.pieces:
            return [start, end]
        try:
            if within is not None:
                return list(nx.single_source_dijkstra(self._graph, start, end, cutoff=within)[1])
            return nx.bidirectional_dijkstra(self._graph, start, end)[1]
        except (nx.NetworkXNoPath, nx.NodeNotFound):
            return None

    def run(self, leg: Leg, way: list[str]) -> None:
        """Records that the leg's trains take this way, and how they go on from the calls at its ends."""
        self.ways[leg.ends] = way
        for end, inward in ((way[0], way[1]), (way[-1], way[-2])):
            for beyond in leg.onward[end]:
                if other := self.ways.get(ends_of(end, beyond)):
                    self._turns.add((end, ends_of(inward, other[1] if other[0] == end else other[-2])))

    def runs_through(self, way: Sequence[str]) -> bool:
        """Whether, at each station on the way, some train calls and goes on as the way does."""
        return all(
            (way[at], ends_of(way[at - 1], way[at + 1])) in self._turns for at in range(1, len(way) - 1)
        )
