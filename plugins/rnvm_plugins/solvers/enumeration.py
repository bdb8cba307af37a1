"""Brute force."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from rnvm_core import Study
from rnvm_core.plugin import Answer, Search, Solver


class Enumerate(Solver):
    """Tries every closure within the budget. It trusts no promise, so it checks the other solvers."""

    name = "enumerate"
    exact = True

    def solve(self, study: Study, search: Search) -> Answer:
        worst: tuple[int, ...] = ()
        most, tried = study.normal_harm, 0
        for closure in _closures(search):
            # Out of time, go on only to have some harmful closure to show.
            if search.clock.expired and (worst or len(closure) > 1):
                return Answer(worst, statistics={"closures": tried})
            harm = study.harm_of_links(study.links_of(closure))
            tried += 1
            if harm > most:
                worst, most = closure, harm
            search.progress(most, None)
        return Answer(worst, most, {"closures": tried})


def _closures(search: Search) -> Iterator[tuple[int, ...]]:
    """Small closures first, as closing more does not always do more harm."""
    largest = int(np.sum(np.cumsum(np.sort(search.costs)) <= search.budget + 1e-9))
    for size in range(1, largest + 1):
        yield from filter(search.allows, combinations(range(len(search.costs)), size))
