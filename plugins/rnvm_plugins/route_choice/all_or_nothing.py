"""Everyone takes the fastest route."""

from rnvm_core.plugin import Case, RouteChoice, Routes


class AllOrNothing(RouteChoice):
    """All passengers of a pair take its fastest route."""

    name = "all_or_nothing"

    def usual_routes(self, case: Case) -> Routes:
        return case.fastest_routes()
