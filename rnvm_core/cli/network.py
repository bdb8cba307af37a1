"""show what was read and inferred"""

from __future__ import annotations

import json
import math
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any

from rnvm_core.cli import options
from rnvm_core.cli.printing import show, show_json, show_notes

if TYPE_CHECKING:
    from rnvm_core.case import Case


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output(parser, "links.csv, to correct and pass back with --links,")
    options.add_source(parser)


def run(arguments: Namespace) -> None:
    from rnvm_core.diagnosis import diagnose

    with redirect_stdout(sys.stderr):
        case = options.open_study(arguments).case
    notes = diagnose(case)
    show_notes(notes)
    facts = _facts(case) | {"notes": [note.model_dump() for note in notes]}
    if arguments.json:
        show_json(json.dumps(facts, indent=2, ensure_ascii=False))
    else:
        show(f"{len(facts['stations'])} stations, {len(facts['links'])} links, {len(case.trains)} trains")


def _facts(case: Case) -> dict[str, Any]:
    links = []
    for at, link in enumerate(case.track.links):
        minutes = float(case.minutes[2 * at : 2 * at + 2].mean())
        links.append(link.model_dump() | {"minutes": minutes if math.isfinite(minutes) else None})
    return {
        "format_version": 1,
        "stations": [station.model_dump(exclude={"aliases"}) for station in case.track.stations],
        "links": links,
        "trains": {"total": len(case.trains)},
        "passengers": {"total": float(case.pairs.passengers.sum())},
        "demand_estimated": case.demand_estimated,
    }
