"""The routes that passengers usually take."""

from rnvm_core.plugin import RouteChoice, hookimpl


@hookimpl
def rnvm_route_choices() -> list[type[RouteChoice]]:
    from rnvm_plugins.route_choice.logit import Logit

    return [Logit]
