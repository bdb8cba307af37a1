"""Readers of timetables, links, aliases and demand."""

from rnvm_core.plugin import hookimpl


@hookimpl
def rnvm_loaders() -> list[type]:
    from rnvm_plugins.loaders.simple import AliasTable, DemandTable, Gravity, LinksTable

    return [AliasTable, DemandTable, Gravity, LinksTable]
