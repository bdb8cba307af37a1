"""GTFS feeds."""

from rnvm_core.plugin import hookimpl


@hookimpl
def rnvm_loaders() -> list[type]:
    return []
