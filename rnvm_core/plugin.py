"""All that a plugin author imports."""

from rnvm_core.case import Case
from rnvm_core.clock import Clock
from rnvm_core.errors import InputError
from rnvm_core.hookspecs import hookimpl
from rnvm_core.interfaces.disruptions import Disruption, Element
from rnvm_core.interfaces.loaders import (
    Alias,
    AliasLoader,
    DemandLoader,
    LinksLoader,
    Reading,
    TimetableLoader,
)
from rnvm_core.interfaces.measures import HarmCuts, Measure
from rnvm_core.interfaces.passengers import Assignment, Flows, RouteChoice
from rnvm_core.interfaces.reports import Report
from rnvm_core.interfaces.rescheduling import Bus, Closed, Part, Rerouter, Retimed, Retimer, Rule
from rnvm_core.interfaces.solvers import Answer, Search, Solver
from rnvm_core.routes import Routes
from rnvm_core.service import Service
from rnvm_core.stations import StationFinder

__all__ = [
    "Alias",
    "AliasLoader",
    "Answer",
    "Assignment",
    "Bus",
    "Case",
    "Clock",
    "Closed",
    "DemandLoader",
    "Disruption",
    "Element",
    "Flows",
    "HarmCuts",
    "InputError",
    "LinksLoader",
    "Measure",
    "Part",
    "Reading",
    "Report",
    "Rerouter",
    "Retimed",
    "Retimer",
    "RouteChoice",
    "Routes",
    "Rule",
    "Search",
    "Service",
    "Solver",
    "StationFinder",
    "TimetableLoader",
    "hookimpl",
]
