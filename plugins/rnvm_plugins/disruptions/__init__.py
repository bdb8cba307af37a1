"""What can fail."""

from rnvm_core.plugin import Disruption, hookimpl


@hookimpl
def rnvm_disruptions() -> list[type[Disruption]]:
    from rnvm_plugins.disruptions.links import Links

    return [Links]
