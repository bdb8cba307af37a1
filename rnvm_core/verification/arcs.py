"""What each direction of a link offers: capacity, seats and travel time."""

import numpy as np

from rnvm_core.verification.record import Array, Record

_LEAST_MINUTES = 0.1


def check(record: Record) -> None:
    result = record.result
    planned, trains = record.per_arc(record.as_planned.arc), record.per_arc(record.as_run.arc)
    capacity = _capacity(record, planned)
    record.compare_column("link capacity", "arcs.capacity", capacity)
    record.flag(
        "link capacity",
        trains > capacity,
        lambda arc: f"{trains[arc]:g} trains run {record.arc_name(arc)}, which takes {capacity[arc]:g}.",
    )

    seats = np.array([train.seats or 0.0 for train in result.planned.trains])[record.as_planned.owner]
    record.compare_column("seats", "arcs.normal_seats", record.per_arc(record.as_planned.arc, seats))
    record.compare_column("seats", "arcs.seats", seats_run(record))

    _, arcs, leaves, arrives = record.as_planned
    mean = np.maximum(record.per_arc(arcs, arrives - leaves) / planned / 60, _LEAST_MINUTES)
    given = np.repeat([link.minutes or np.nan for link in result.network.links], 2)
    normal = np.select([~np.isnan(given), planned > 0], [given, mean], result.arcs.normal_minutes)
    record.compare_column("travel time", "arcs.normal_minutes", normal)
    # A bus's times are rounded to the second, so they tell its slowdown only that closely.
    by_bus = np.clip(result.arcs.minutes, *(normal * slowdown for slowdown in _slowdowns(record)))
    record.compare_column("travel time", "arcs.minutes", np.where(trains > 0, normal, by_bus))


def seats_run(record: Record) -> Array:
    """Per arc: the seats of all that runs there, buses included."""
    runs = record.result.runs
    legs = record.as_run if len(runs) == len(record.on_track) else record.passages(runs)
    return record.per_arc(legs.arc, np.array([run.seats for run in runs])[legs.owner])


def _capacity(record: Record, planned: Array) -> Array:
    timetable = record.result.planned
    if timetable.window:
        period = timetable.window[1] - timetable.window[0]
    else:
        period = int(np.ptp([train.departures[0] for train in timetable.trains])) + record.headway
    default = period // record.headway if record.headway else np.inf
    links = record.result.network.links
    return np.maximum(np.repeat([default if k.capacity is None else k.capacity for k in links], 2), planned)


def _slowdowns(record: Record) -> Array:
    """Per arc: the least and the most that its fastest bus can be slower by; infinite without a bus."""
    bounds = np.full((2, len(record.ends)), np.inf)
    for run in record.result.runs:
        train, first = record.planned[run.train], run.first_call
        if run.kind == "bus" and train.stations[first : first + len(run.stations)] == run.stations:
            for leg, ends in enumerate(run.legs):
                takes = run.arrivals[leg + 1] - run.departures[leg]
                planned = max(train.arrivals[first + leg + 1] - train.departures[first + leg], 1e-9)
                own = max((takes - 0.5) / planned, 1.0), max((takes + 0.5) / planned, 1.0)
                bounds[:, record.arc[ends]] = np.minimum(bounds[:, record.arc[ends]], own)
    return bounds
