"""The promised graph with plain line folded away, so that searches only visit junctions."""

from typing import NamedTuple

import numpy as np

from rnvm_core.arrays import Ints, ints, offsets
from rnvm_core.track import Track
from rnvm_plugins.harm.promised import PromisedGraph


class Folded(NamedTuple):
    """A *line* runs one way from a junction or terminus to the next. Its arcs fill consecutive *slots*."""

    line_start: Ints
    """The lines that leave junction j are line_start[j]:line_start[j + 1]."""
    tail: Ints
    """Per line: a junction."""
    head: Ints
    slot_start: Ints
    """The slots of line l are slot_start[l]:slot_start[l + 1]."""
    line: Ints
    """Per slot."""
    edge: Ints
    """Per slot: the edge of the promised graph that is hardest to close, or −1 if there is none."""
    base: Ints
    """Per slot: the turn base of that edge."""
    junction: Ints
    """Per station: its number as a junction, or −1."""
    leaving: Ints
    """Per station on plain line: the two slots that start there."""
    arriving: Ints


def fold(track: Track, graph: PromisedGraph) -> Folded:
    edge_of = np.where(graph.bus_edge >= 0, graph.bus_edge, graph.train_edge)
    leaving: list[list[int]] = [[] for _ in track.ids]
    for arc in track.out_arcs.tolist():
        if max(edge_of[arc], edge_of[arc ^ 1]) >= 0:
            leaving[track.tail[arc]].append(arc)
    head = track.head.tolist()
    junction = np.full(len(track.ids), -1, np.int32)
    junctions = [station for station, arcs in enumerate(leaving) if len(arcs) != 2]
    junction[junctions] = np.arange(len(junctions))
    lines: list[list[int]] = []
    passed = junction >= 0

    def follow(station: int) -> None:
        for first in leaving[station]:
            lines.append(arcs := [first])
            while junction[at := head[arcs[-1]]] < 0:
                passed[at] = True
                arcs.append(leaving[at][leaving[at][0] == arcs[-1] ^ 1])

    for station in junctions:
        follow(station)
    for station in range(len(track.ids)):
        # A ring without any junction is given one.
        if not passed[station]:
            junction[station] = junction.max() + 1
            follow(station)

    arcs = ints([arc for line in lines for arc in line])
    sizes = [len(line) for line in lines]
    slot_of = np.zeros(len(head), np.int32)
    slot_of[arcs] = np.arange(len(arcs))
    plain = ints([out if junction[station] < 0 else (0, 0) for station, out in enumerate(leaving)])
    tail = junction[track.tail[[line[0] for line in lines]]]
    return Folded(
        line_start=offsets(tail, junction.max() + 1),
        tail=tail,
        head=junction[track.head[[line[-1] for line in lines]]],
        slot_start=ints(np.cumsum([0, *sizes])),
        line=ints(np.arange(len(lines)).repeat(sizes)),
        edge=ints(edge_of[arcs]),
        base=ints(graph.turn_base[edge_of[arcs]]),
        junction=junction,
        leaving=slot_of[plain],
        arriving=slot_of[plain ^ 1],
    )
