"""Writes small tables, and reads them with the table loaders."""

import openpyxl
import pytest

from networks import both_ways
from rnvm_core import InputError
from rnvm_core.plugin import Reading
from rnvm_plugins.loaders.demand.loader import DemandTable
from rnvm_schemas import Dataset, Network, Station, Timetable

SWISS = Dataset(
    network=Network(
        stations=[
            Station(id="zh", name="Zürich HB", aliases=["ZUE"]),
            Station(id="be", name="Bern"),
            Station(id="ge", name="Genève"),
            Station(id="007", name="Łódź"),
            Station(id="NA", name="Москва"),
        ]
    ),
    timetable=Timetable(trains=both_ways("ic", "zh be ge")),
)


def written(folder, content, name="table.csv"):
    """`content` is text, bytes, or for a workbook a dict of sheets, each a list of rows."""
    path = folder / name
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path := path.with_suffix(".xlsx"))
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def pairs_of(demand):
    ends = zip(demand.origin, demand.destination, demand.passengers.tolist(), strict=True)
    return {f"{demand.stations[a]} {demand.stations[b]}": count for a, b, count in ends}


def said(notes):
    return "\n".join(f"{note.level}: {note.text}" for note in notes)


def read_demand(folder, content, dataset=SWISS, **options):
    """The passengers per pair, and the notes as one text."""
    reading = Reading()
    demand = DemandTable(**options).load(written(folder, content), dataset, reading)
    return pairs_of(demand), said(reading.notes)


def refusal(call, *arguments, **options):
    with pytest.raises(InputError) as caught:
        call(*arguments, **options)
    return str(caught.value)
