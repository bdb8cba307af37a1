"""The GTFS loader."""

import csv
import datetime
import io
import zipfile
from collections import Counter, defaultdict
from pathlib import Path

from rnvm_core.plugin import Reading, TimetableLoader
from rnvm_schemas import Dataset, Link, Network, Station, Timetable, Train


class Gtfs(TimetableLoader):
    """A GTFS feed, zipped or as a folder."""

    name = "gtfs"
    date: datetime.date | None = None
    window: str | None = None

    @classmethod
    def accepts(cls, path: Path) -> bool:
        return path.suffix == ".zip" or (path / "stop_times.txt").exists()

    def load(self, path: Path, reading: Reading) -> Dataset:
        root = path if path.is_dir() else zipfile.Path(path)

        def rows(name: str) -> list[dict[str, str]]:
            return list(csv.DictReader(io.StringIO((root / f"{name}.txt").read_bytes().decode("utf-8-sig"))))

        def seconds(text: str) -> int:
            return sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=False))

        stations = [
            Station(
                id=row["stop_id"], name=row["stop_name"], lat=row.get("stop_lat"), lon=row.get("stop_lon")
            )
            for row in rows("stops")
        ]
        agency = {row["route_id"]: row.get("agency_id", "") for row in rows("routes")}
        calls = defaultdict(list)
        for row in sorted(rows("stop_times"), key=lambda row: int(row["stop_sequence"])):
            calls[row["trip_id"]].append(row)
        trains = [
            Train(
                id=trip["trip_id"],
                route=trip["route_id"],
                agency=agency[trip["route_id"]],
                name=trip.get("trip_short_name", ""),
                stations=[call["stop_id"] for call in own],
                arrivals=[seconds(call["arrival_time"]) for call in own],
                departures=[seconds(call["departure_time"]) for call in own],
                boarding=[call.get("pickup_type") != "1" for call in own],
                alighting=[call.get("drop_off_type") != "1" for call in own],
            )
            for trip in rows("trips")
            if (own := calls[trip["trip_id"]])
        ]
        legs = Counter(tuple(sorted(leg)) for train in trains for leg in train.legs)
        window = tuple(map(seconds, self.window.split("-"))) if self.window else None
        if window:
            trains = [train for train in trains if window[0] <= train.departures[0] < window[1]]
        return Dataset(
            network=Network(stations=stations, links=[Link(start=start, end=end) for start, end in legs]),
            timetable=Timetable(trains=trains, window=window, date=self.date),
        )
