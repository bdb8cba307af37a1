"""Passengers' routes, the seats that they take, and their totals."""

import numpy as np

from rnvm_core.verification import routes
from rnvm_core.verification.arcs import seats_run
from rnvm_core.verification.record import Array, Record
from rnvm_schemas.result import RouteTable

_SHARE_NOISE = 1e-6


def check(record: Record) -> None:
    result = record.result
    wanting, (normal, now) = result.pairs.passengers, record.fastest
    served = np.isfinite(normal)
    record.compare_column("travel time", "pairs.normal_minutes", normal)
    record.compare_column("travel time", "pairs.minutes", now)

    usual = _shares(record, "usual route", result.usual_routes, record.per_arc(record.as_planned.arc) > 0)
    record.flag(
        "usual route",
        ~(np.abs(usual - served) <= _SHARE_NOISE),
        lambda pair: f"the shares of {record.pair_name(pair)} add up to {usual[pair]:g}.",
    )
    record.compare_column("usual route", "arcs.normal_demand", _load(record, result.usual_routes))

    carried = _shares(record, "flow", result.flows, np.isfinite(result.arcs.minutes))
    record.flag(
        "flow",
        ~(carried <= served + _SHARE_NOISE),
        lambda pair: f"{record.pair_name(pair)} has more passengers carried than on a normal day.",
    )
    record.compare_column("flow", "pairs.transported", carried * wanting)
    load, seats = _load(record, result.flows), seats_run(record)
    record.compare_column("flow", "arcs.load", load)
    record.flag(
        "seats",
        load > seats * (1 + _SHARE_NOISE) + 1e-3,
        lambda arc: f"{load[arc]:.1f} passengers ride {record.arc_name(arc)}, in {seats[arc]:g} seats.",
    )
    minutes = routes.total(result.flows, result.arcs.minutes)
    record.compare("flow", "routing", np.sum(result.flows.share * wanting[result.flows.pair] / minutes))

    connected = served & np.isfinite(now)
    # Shares may pass 1 by rounding, which is not counted.
    transported = min(float(carried @ wanting), wanting[connected].sum())
    for field, passengers in {
        "passengers.total": wanting.sum(),
        "passengers.transported": transported,
        "passengers.unseated": wanting[connected].sum() - transported,
        "passengers.disconnected": wanting[served & ~connected].sum(),
        "passengers.unserved": wanting[~served].sum(),
        "passengers.delayed": wanting[connected & (now > normal + 1e-6)].sum(),
        "disconnected": wanting[served & ~connected].sum(),
    }.items():
        record.compare("passenger totals", field, passengers, scale=wanting.sum())


def _shares(record: Record, kind: str, table: RouteTable, running: Array) -> Array:
    """Checks each route, and returns the sum of each pair's shares."""
    pairs = record.result.pairs
    origin, destination = routes.ends(table, record.tail, record.head)
    astray = (origin != pairs.origin[table.pair]) | (destination != pairs.destination[table.pair])
    for wrong, cause in (
        (astray, "does not lead from the one to the other"),
        (routes.total(table, ~running) > 0, "takes a link on which nothing runs"),
        (~(table.share >= 0), "has a negative share"),
    ):
        for pair in np.unique(table.pair[wrong]).tolist():
            record.fault(kind, f"a route of {record.pair_name(pair)} {cause}.")
    return np.bincount(table.pair, table.share, minlength=len(pairs.origin))


def _load(record: Record, table: RouteTable) -> Array:
    return routes.load(table, table.share * record.result.pairs.passengers[table.pair], len(record.ends))
