"""A result per link, where its arrays are per direction."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rnvm_schemas import SavedResult


def link_totals(result: SavedResult) -> dict[str, NDArray[Any]]:
    """Columns in the order of `network.links`. Passengers and seats are summed over both directions."""
    arcs, links = result.arcs, result.network.links
    closed = set(result.closed_links)
    by_bus = {frozenset(leg) for run in result.runs if run.kind == "bus" for leg in run.legs}

    def either_way(flags: NDArray[Any]) -> NDArray[Any]:
        return flags[::2] | flags[1::2]

    summed = ("normal_seats", "seats", "normal_demand", "demand", "load")
    return {
        "closed": np.array([(link.start, link.end) in closed for link in links]),
        "served": either_way(np.isfinite(arcs.minutes)),
        "bus": np.array([frozenset((link.start, link.end)) in by_bus for link in links]),
        **{name: getattr(arcs, name).reshape(-1, 2).sum(axis=1) for name in summed},
        "normal_over_seats": either_way(arcs.normal_demand > arcs.normal_seats + 1e-6),
        "over_seats": either_way(arcs.demand > arcs.seats + 1e-6),
    }
