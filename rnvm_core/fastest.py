"""The fastest routes under a closure, which the response and the assignment both need."""

from weakref import WeakKeyDictionary

from rnvm_core.case import Case
from rnvm_core.routes import Routes
from rnvm_core.service import Service

_found: WeakKeyDictionary[Service, Routes] = WeakKeyDictionary()


def fastest_under(case: Case, service: Service) -> Routes:
    """Each connected pair's fastest route, with share 1. It is worked out once per service."""
    if service not in _found:
        _found[service] = case.fastest_routes(minutes=service.minutes)
    return _found[service]
