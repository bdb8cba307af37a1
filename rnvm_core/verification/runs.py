"""Each run against its planned train: where it goes, and when."""

from collections import Counter

from rnvm_core.verification.record import Record
from rnvm_schemas import Run, Train


def check(record: Record) -> None:
    for id, train in record.planned.items():
        runs = record.runs[id]
        _check_coverage(record, train, [run for run in runs if run.kind != "bus"])
        for run in runs:
            if run.kind != "bus":
                for start, end in sorted(record.closed.intersection(run.legs)):
                    record.fault("closed link", f"train '{id}' runs over {start} → {end}.")
                if run.seats != train.seats:
                    record.fault("seats", f"train '{id}' has {run.seats:g}, not its planned {train.seats}.")
            if run.kind != "rerouted":
                _check_part(record, train, run)


def _check_coverage(record: Record, train: Train, runs: list[Run]) -> None:
    """A train changes only if it meets a closed link, and only in the ways that are open to it."""
    kinds = [run.kind for run in runs]
    stranded = not record.closed.isdisjoint(train.legs)
    if not stranded:
        if kinds != ["whole"] or len(record.runs[train.id]) > 1:
            record.fault("run", f"train '{train.id}' meets no closed link, but does not run just as planned.")
    elif train.reroutable:
        if kinds not in ([], ["rerouted"]) or len(record.runs[train.id]) > len(runs):
            record.fault("run", f"train '{train.id}' is reroutable, so it can only be diverted or cancelled.")
    elif "rerouted" in kinds:
        record.fault("run", f"train '{train.id}' is diverted, but is not reroutable.")
    else:
        times_run = Counter(run.first_call + leg for run in runs for leg in range(len(run.stations) - 1))
        turns_anywhere = record.settings.turning.name == "short_turn" and not record.settings.rules
        for at, (start, end) in enumerate(train.legs):
            if times_run[at] > 1:
                record.fault("run", f"train '{train.id}' runs {start} → {end} more than once.")
            elif turns_anywhere and not times_run[at] and (start, end) not in record.closed:
                record.fault("run", f"train '{train.id}' does not run {start} → {end}, which is open.")


def _check_part(record: Record, train: Train, run: Run) -> None:
    calls = slice(run.first_call, run.first_call + len(run.stations))
    whole = len(run.stations) == len(train.stations)
    if run.stations != train.stations[calls] or (run.kind != "bus" and whole != (run.kind == "whole")):
        record.fault("run", f"a {run.kind} run of train '{train.id}' does not match its planned route.")
        return
    arrivals, departures = train.arrivals[calls], train.departures[calls]
    # Where a train turns it stops, so the ends of a run may differ.
    if (run.boarding[1:], run.alighting[:-1]) != (train.boarding[calls][1:], train.alighting[calls][:-1]):
        record.fault("run", f"train '{train.id}' does not keep its planned stops.")
    if (run.arrivals, run.departures) == (arrivals, departures):
        return
    for at in range(len(run.stations)):
        check_call(record, run, at, departures[at], departures[at] - arrivals[at])
        if at:
            check_running(record, run, at - 1, arrivals[at] - departures[at - 1])


def check_call(record: Record, run: Run, call: int, due: int | None, dwell: int) -> None:
    where, leaves = run.stations[call], run.departures[call]
    if due is not None and leaves < due:
        record.fault("early departure", f"train '{run.train}' leaves {where} {due - leaves} s early.")
    if (stands := leaves - run.arrivals[call]) < dwell:
        record.fault("dwell time", f"train '{run.train}' stands {stands} s at {where}, not {dwell} s.")


def check_running(record: Record, run: Run, leg: int, needed: float, exact: bool = True) -> None:
    """No run is faster than `needed`. The built-in retimer does not slow trains down either."""
    takes = run.arrivals[leg + 1] - run.departures[leg]
    exact = exact and run.kind != "bus" and record.settings.retiming.name == "least_delay"
    if takes < needed or (exact and takes > needed):
        where = " → ".join(run.stations[leg : leg + 2])
        record.fault("running time", f"train '{run.train}' takes {takes} s for {where}, not {needed:g} s.")
