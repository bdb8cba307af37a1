"""GTFS feeds."""

from rnvm_core.plugin import hookimpl
from rnvm_plugins.loaders.gtfs.loader import Gtfs


@hookimpl
def rnvm_loaders() -> list[type]:
    return [Gtfs]
