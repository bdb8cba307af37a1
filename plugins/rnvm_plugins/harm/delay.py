"""Harm as passenger minutes lost."""

import numpy as np
from pydantic import Field

from rnvm_core import Study
from rnvm_core.plugin import Measure, Service


class Delay(Measure):
    """Passenger minutes lost on the fastest route, up to a cap that also stands for having no route."""

    name = "delay"

    cap_minutes: float = Field(120.0, gt=0, description="The most that one passenger counts.")

    def harm(self, study: Study, service: Service) -> float:
        case = study.case
        served = case.served_passengers > 0
        lost = case.fastest_minutes(service.minutes)[served] - case.normal_minutes[served]
        return float(np.sum(case.served_passengers[served] * np.minimum(lost, self.cap_minutes)))
