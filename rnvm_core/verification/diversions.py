"""Diverted and cancelled trains: their ends, their times, and whether a cheaper choice was open."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from rnvm_core.verification.record import Array, Record
from rnvm_core.verification.runs import check_call, check_running
from rnvm_schemas import Run, Train


def check(record: Record) -> None:
    stranded = [t for t in record.planned.values() if t.reroutable and not record.closed.isdisjoint(t.legs)]
    built_in = record.settings.rerouting.name == "cheapest_way"
    fastest = _fastest_seconds(record)
    free = record.result.arcs.capacity - record.per_arc(record.as_run.arc)
    for train in stranded:
        seconds = fastest.copy()
        for leg, ends in reversed(list(enumerate(train.legs))):
            seconds[record.arc[ends]] = train.arrivals[leg + 1] - train.departures[leg]
        runs = [run for run in record.runs[train.id] if run.kind == "rerouted"]
        for run in runs:
            _check_run(record, train, run, seconds, built_in)
        if built_in:
            _check_choice(record, train, runs, seconds, free)


def _fastest_seconds(record: Record) -> Array:
    _, arcs, leaves, arrives = record.as_planned
    one_way = np.full(len(record.ends), np.inf)
    np.minimum.at(one_way, arcs, arrives - leaves)
    other_way = one_way.reshape(-1, 2)[:, ::-1].ravel()
    by_minutes = np.round(60 * record.result.arcs.normal_minutes)
    return np.select([np.isfinite(one_way), np.isfinite(other_way)], [one_way, other_way], by_minutes)


def planned_call(train: Train, station: str) -> int | None:
    """The call that a diverted train owes a station: at an end of its route, else its first stop or pass."""
    calls = [call for call, at in enumerate(train.stations) if at == station]
    ends = [call for call in calls if call in (0, len(train.stations) - 1)]
    stops = [call for call in calls if train.boarding[call] or train.alighting[call]]
    return next(iter(ends + stops + calls), None)


def waited(train: Train, run: Run) -> int:
    """The delay of a diverted train, summed over its departures, against the earliest it could run."""
    total, leaves = 0, train.departures[0]
    for at, station in enumerate(run.stations[:-1]):
        if at:
            leaves += run.arrivals[at] - run.departures[at - 1]
            if (call := planned_call(train, station)) is not None:
                leaves = max(leaves + train.departures[call] - train.arrivals[call], train.departures[call])
        total += run.departures[at] - leaves
    return total


def _check_run(record: Record, train: Train, run: Run, seconds: Array, built_in: bool) -> None:
    if (run.stations[0], run.stations[-1]) != (train.stations[0], train.stations[-1]):
        record.fault("run", f"train '{train.id}' is diverted, but not from its origin to its destination.")
    for at, station in enumerate(run.stations):
        call = planned_call(train, station)
        # Another rerouter may skip stops, but nobody may be left behind by an early train.
        if call is None or not (built_in or (run.boarding[at] and at < len(run.stations) - 1)):
            check_call(record, run, at, None, 0)
            continue
        due = train.departures[call]
        check_call(record, run, at, due, due - train.arrivals[call] if built_in else 0)
        if built_in and (run.boarding[at], run.alighting[at]) != (
            train.boarding[call],
            train.alighting[call],
        ):
            record.fault("run", f"train '{train.id}' does not call at {station} as planned.")
    for leg, ends in enumerate(run.legs):
        check_running(record, run, leg, seconds[record.arc[ends]] if built_in else 0, exact=built_in)


def _check_choice(record: Record, train: Train, runs: list[Run], seconds: Array, free: Array) -> None:
    """With all other trains left where they are, this one has nothing cheaper to do."""
    own = [record.arc[leg] for run in runs for leg in run.legs]
    usable = free >= 1
    usable[own] = True
    usable[[record.arc[leg] for leg in record.closed]] = False
    origin, destination = (record.position[train.stations[end]] for end in (0, -1))
    graph = record.graph(np.where(usable, seconds, np.inf))
    best = dijkstra(graph, indices=origin)[destination] if origin != destination else np.inf
    cancelling = record.settings.rerouting.detour_factor * train.running_minutes * 60
    chosen = seconds[own].sum() if runs else cancelling
    if train.cost_per_minute and chosen > min(best, cancelling) + 0.5:
        did = f"is diverted over {chosen / 60:.1f} min" if runs else "is cancelled"
        could = f"a way of {best / 60:.1f} min has room" if best <= cancelling else "cancelling is cheaper"
        record.fault("diversion", f"train '{train.id}' {did}, though {could}.")
