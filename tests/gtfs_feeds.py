"""Small GTFS feeds for tests."""

import zipfile

import pytest

from rnvm_core.plugin import Alias, InputError, Reading
from rnvm_plugins.loaders.gtfs import Gtfs

STOPS = "stop_id,stop_name,stop_lat,stop_lon\nA,Aa,52.0,5.0\nB,Bee,52.0,5.1\nC,Cee,52.0,5.4\nD,Dee,52.0,5.5\n"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"


def tables(runs=None, **changes):
    """`runs` maps "trip[,route[,service]]" to "A 8:00 B 8:10"; a time of "-" is blank. None drops a table."""
    runs = runs or {"t": "A 8:00 B 8:10 C 8:20"}
    trips, calls = ["trip_id,route_id,service_id"], [CALLS]
    for key, text in runs.items():
        id, *rest = key.split(",")
        trips.append(",".join([id, *rest, *["r", "s"][len(rest) :]]))
        words = text.split()
        for at, (stop, time) in enumerate(zip(words[::2], words[1::2], strict=True)):
            time = "" if time == "-" else f"{time}:00"
            calls.append(f"{id},{time},{time},{stop},{at + 1}")
    written = {
        "agency": "agency_id,agency_name,agency_timezone\nrail,The Railway,Europe/Amsterdam\n",
        "stops": STOPS,
        "routes": "route_id,route_type\nr,2\n",
        "trips": "\n".join(trips) + "\n",
        "stop_times": "\n".join(calls) + "\n",
        "calendar_dates": "service_id,date,exception_type\ns,20260310,1\n",
    }
    return {f"{name}.txt": text for name, text in (written | changes).items() if text is not None}


def write_zip(folder, files):
    with zipfile.ZipFile(folder / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return folder / "feed.zip"


class Loaded:
    """A feed as read with these options."""

    def __init__(self, folder, files, aliases=None, **options):
        pairs = tuple(Alias(*pair, "aliases.csv, row 2") for pair in (aliases or {}).items())
        reading = Reading(folder=folder, aliases=pairs)
        self.dataset = Gtfs(**options).load(write_zip(folder, files), reading)
        self.trains = {train.id: train for train in self.dataset.timetable.trains}
        self.stations = {station.id: station for station in self.dataset.network.stations}
        self.links = {f"{link.start}-{link.end}" for link in self.dataset.network.links}
        self.notes = "\n".join(note.text for note in reading.notes)
        self.warnings = "\n".join(note.text for note in reading.notes if note.level == "warning")

    def minutes(self, id="t"):
        return [time / 60 for time in self.trains[id].departures]


def refusal(folder, files, **options):
    with pytest.raises(InputError) as caught:
        Loaded(folder, files, **options)
    return str(caught.value)
