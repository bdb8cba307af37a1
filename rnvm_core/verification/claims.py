"""The summary against the rest: budget, bound, train totals, costs and objective."""

import math

from rnvm_core.verification.diversions import waited
from rnvm_core.verification.record import Record


def check(record: Record) -> None:
    _check_closure(record)
    _check_proof(record)
    _check_counts(record)
    _check_delay(record)
    _check_costs(record)


def _check_closure(record: Record) -> None:
    result = record.result
    failed = {
        leg for element in result.closed_elements for link in element.links for leg in (link, link[::-1])
    }
    if failed != record.closed:
        record.fault("closure", "closed_links are not the links of closed_elements.")
    cost = sum(element.cost for element in result.closed_elements)
    if result.n is not None and cost > result.n + 1e-6:
        record.fault("closure", f"it costs {cost:g}, but n is {result.n}.")


def _check_proof(record: Record) -> None:
    """The bound itself cannot be checked without the search, but what is said of it can."""
    result = record.result
    rise, noise = result.harm - result.normal_harm, 1e-6 + 1e-8 * abs(result.normal_harm)
    open_ = math.inf if result.bound is None else result.bound - result.harm
    if open_ < -noise:
        record.fault("proof", f"the bound {result.bound:.10g} is below the harm {result.harm:.10g}.")
    if result.status == "optimal" and not open_ <= (record.settings.gap + 2e-6) * max(rise, 0) + noise:
        record.fault(
            "proof", "the status is optimal, but the bound is not within the gap that was asked for."
        )
    if result.gap is not None and not math.isclose(result.gap * rise, open_, rel_tol=1e-6, abs_tol=noise):
        record.fault("proof", f"the gap {result.gap:g} does not follow from the harm and the bound.")
    for other in result.alternatives:
        if other.harm > result.harm + noise:
            record.fault("proof", f"an alternative closure does more harm, {other.harm:.10g}.")


def _check_counts(record: Record) -> None:
    kinds = [{run.kind for run in runs} - {"bus"} for runs in record.runs.values()]
    for field, count in {
        "total": len(kinds),
        "short_turned": sum("short_turned" in own for own in kinds),
        "rerouted": sum("rerouted" in own for own in kinds),
        "cancelled": kinds.count(set()),
        "buses": len(record.result.runs) - len(record.on_track),
    }.items():
        record.compare("train totals", f"trains.{field}", count)


def _check_delay(record: Record) -> None:
    plugins = record.settings.rerouting.name, record.settings.retiming.name
    kinds = {run.kind for run in record.result.runs}
    if plugins != ("cheapest_way", "least_delay") and kinds & {"rerouted", "bus"}:
        record.not_checked.append(
            "The total delay was not checked: another plugin's earliest times are not saved."
        )
        return
    delays = dict.fromkeys(record.planned, 0)
    for run in record.on_track:
        train = record.planned[run.train]
        due = train.departures[run.first_call : run.first_call + len(run.stations) - 1]
        delays[train.id] += (
            waited(train, run) if run.kind == "rerouted" else sum(run.departures[:-1]) - sum(due)
        )
    record.compare("train totals", "trains.retimed", sum(map(bool, delays.values())))
    record.compare("train totals", "trains.delay_minutes", sum(delays.values()) / 60)


def _check_costs(record: Record) -> None:
    result, settings = record.result, record.settings
    running = cancelling = 0.0
    for train in record.planned.values():
        if train.reroutable:
            runs = record.runs[train.id]
            running += train.cost_per_minute * sum(
                (run if run.kind == "rerouted" else train).running_minutes for run in runs
            )
            cancelling += 0 if runs else train.cost_per_minute * train.running_minutes
    # Another retimer may stretch a diversion's running times, and the cost is that before retiming.
    if settings.retiming.name == "least_delay" or not result.trains.rerouted:
        record.compare("costs", "train_cost", running)
    record.compare("costs", "cancellation_cost", settings.rerouting.detour_factor * cancelling)
    reply = result.routing - result.train_cost - result.cancellation_cost
    # Far closer than the other figures, as ω makes the reply a small part of it.
    if not math.isclose(result.objective, result.harm + settings.response_weight * reply, abs_tol=1e-6):
        record.fault("costs", f"objective is {result.objective:.10g}, not harm + ω · (routing − costs).")
