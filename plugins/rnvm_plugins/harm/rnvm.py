"""The paper's measure: the first two terms of Eq. 34."""

import numpy as np
from pydantic import Field

from rnvm_core import Study
from rnvm_core.plugin import Measure, Service


class Rnvm(Measure):
    """Passengers with no route at all count against a closure; those who keep their usual route count for it."""

    name = "rnvm"

    disconnection_weight: float = Field(0.5, ge=0, le=1, description="λ: 1 counts only those cut off.")
    disconnection_cost: float = Field(10.0, ge=0, description="c: points per passenger cut off.")

    def harm(self, study: Study, service: Service) -> float:
        case, usual = study.case, study.usual_routes
        cut_off = np.sum(case.served_passengers, where=~case.connected(service.served))
        # A replacement bus keeps passengers connected, but it is not their usual route.
        as_usual = np.sum(usual.passengers(case), where=usual.total(service.trains == 0) == 0)
        weight = self.disconnection_weight
        return float(weight * self.disconnection_cost * cut_off - (1 - weight) * as_usual)
