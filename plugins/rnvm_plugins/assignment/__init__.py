"""Seats passengers under a closure."""

from rnvm_core.plugin import Assignment, hookimpl


@hookimpl
def rnvm_assignments() -> list[type[Assignment]]:
    from rnvm_plugins.assignment.within_seats import WithinSeats

    return [WithinSeats]
