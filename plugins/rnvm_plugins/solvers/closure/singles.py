"""The search when only one element can fail. The LP is at its weakest here: half of two cuts beats one."""

import numpy as np

from rnvm_core.plugin import Answer
from rnvm_plugins.solvers.closure.trials import Trials

# Closed enough for routes to avoid the element, yet not so closed that anything moves to a cut's constant.
_NUDGE = 0.1


def search_singles(trials: Trials) -> Answer:
    """Takes the element with the highest bound: first tightens that bound, next time simulates it."""
    search = trials.search
    constants, slopes = trials.first_cuts
    bounds = constants[:, None] + slopes
    waiting = np.array([search.allows([element]) for element in range(len(search.costs))], dtype=np.bool_)
    tightened: set[int] = set()
    while True:
        totals = np.where(waiting, bounds.sum(axis=0), 0.0)
        bound = max(trials.most, totals.max(initial=0.0))
        trials.report(bound)
        if bound <= trials.most or (search.clock.expired and len(trials)):
            return Answer(trials.worst, trials.study.normal_harm + bound, {"closures": len(trials)})
        element = int(totals.argmax())
        if element in tightened or not len(trials):
            trials.check((element,), totals[element])
            waiting[element] = False
        else:
            tightened.add(element)
            constants, slopes = trials.cuts_at(_NUDGE * trials.indicator([element]))
            np.minimum(bounds, constants[:, None] + slopes, out=bounds)
