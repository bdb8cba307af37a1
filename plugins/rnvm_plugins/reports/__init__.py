"""The files that --out writes."""

from rnvm_core.plugin import Report, hookimpl


@hookimpl
def rnvm_reports() -> list[type[Report]]:
    return []
