"""A route choice in one file.

rnvm assess example:dutch -n 2 --plugin examples/frequent_lines.py --route-choice frequent_lines
"""

import numpy as np
from pydantic import Field

from rnvm_core.plugin import Case, RouteChoice, Routes


class FrequentLines(RouteChoice):
    """Passengers put up with a longer ride to stay on lines with many trains."""

    name = "frequent_lines"

    aversion: float = Field(4.0, ge=0, description="A minute feels like 1 + aversion / trains minutes.")
    beta: float = Field(0.3, ge=0, description="How much a felt minute puts passengers off.")

    def usual_routes(self, case: Case) -> Routes:
        felt = case.served_minutes * (1 + self.aversion / np.maximum(case.planned_trains, 1))
        routes = case.fastest_routes(count=3, within=20, minutes=felt)
        return routes.logit(-self.beta * routes.total(felt))
