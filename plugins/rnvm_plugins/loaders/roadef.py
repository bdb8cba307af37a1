"""Airline schedules in the format of the ROADEF 2009 challenge."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from rnvm_core.arrays import ints
from rnvm_core.errors import InputError, missing_file, near_match
from rnvm_core.plugin import Reading, TimetableLoader
from rnvm_plugins.loaders.gtfs.fields import DAY, seconds, whole
from rnvm_plugins.loaders.plain.stations import read_stations
from rnvm_plugins.loaders.plain.trains import stopping_train
from rnvm_plugins.loaders.sheets.options import NumberOptions, Reader, text_of
from rnvm_schemas import Dataset, Demand, Link, Network, Station, Timetable

_Item = TypeVar("_Item")


class _Flight(NamedTuple):
    origin: str
    destination: str
    departure: int
    arrival: int


class _Aircraft(NamedTuple):
    model: str
    seats: int | None
    """None for a ground shuttle, which takes everyone."""


class Roadef(TimetableLoader):
    """Reads a ROADEF 2009 folder: each flight is a train, and the itineraries are the demand."""

    name = "roadef"

    @classmethod
    def accepts(cls, path: Path) -> bool:
        return (path / "flights.csv").is_file() and (path / "rotations.csv").is_file()

    def load(self, path: Path, reading: Reading) -> Dataset:
        files = _Files(path, reading)
        airports = files.read("airports", 1, lambda words: Station(id=words[0], name=words[0]))
        fleet = files.read("aircraft", 4, _aircraft)
        flights = files.read("flights", 5, lambda words: _flight(words, airports))
        rotations = files.read("rotations", 3, lambda words: _rotation(words, flights, fleet), key=2)
        flown = {(number, date) for number, date, _ in rotations.values()}
        itineraries = files.read("itineraries", 7, lambda words: _itinerary(words, flights, flown))
        if not flown:
            raise InputError(f"{path / 'rotations.csv'}: no flight is flown.")

        first = min(date for _, date in flown)
        everyone = sum(passengers for passengers, _ in itineraries.values())
        trains = []
        for number, date, aircraft in rotations.values():
            flight, (model, seats) = flights[number], fleet[aircraft]
            times = [time + (date - first).days * DAY for time in (flight.departure, flight.arrival)]
            fields = {
                "route": model,
                "name": f"{number} ({aircraft})",
                "seats": everyone if seats is None else seats,
            }
            id = number if date == first else f"{number}@{date}"
            trains.append(stopping_train(id, [flight.origin, flight.destination], times, times, **fields))
        if shuttles := sum(fleet[aircraft].seats is None for *_, aircraft in rotations.values()):
            reading.note(f"Ground shuttles (seats −1), kept as flights with room for everyone: {shuttles:,}.")
        if idle := len(flights.keys() - {number for number, _ in flown}):
            reading.note(f"Flights without a rotation left out: {idle:,}.")
        legs = sorted({(min(train.stations), max(train.stations)) for train in trains})
        return Dataset(
            network=Network(
                stations=_placed(airports, path / "places.csv", reading),
                links=tuple(Link(start=start, end=end) for start, end in legs),
            ),
            timetable=Timetable(trains=tuple(trains), date=first),
            demand=_demand(list(itineraries.values()), list(airports), reading) if itineraries else None,
        )


class _Files:
    """Each file has a record per line, in words. % starts a comment, and a line with # ends the file."""

    def __init__(self, folder: Path, reading: Reading) -> None:
        self._folder, self._reading = folder, reading

    def read(
        self, name: str, least: int, parse: Callable[[list[str]], _Item], key: int = 1
    ) -> dict[str, _Item]:
        """The records, by their first `key` words."""
        path = self._folder / f"{name}.csv"
        if not path.is_file():
            raise InputError(missing_file(path))
        records: dict[str, _Item] = {}
        faults, ended = [], False
        for row, line in enumerate(text_of(path, self._reading).splitlines(), start=1):
            words = line.split()
            ended = ended or words == ["#"]
            if not words or words[0][0] in "%#":
                continue
            try:
                if ended:
                    raise ValueError("a record after the # that ends the file.")
                if len(words) < least:
                    raise ValueError(f"expected {least} fields or more, with spaces between them.")
                if (id := " ".join(words[:key])) in records:
                    raise ValueError(f"'{id}' is listed twice.")
                records[id] = parse(words)
            except ValueError as error:
                faults.append(f"{path}, row {row}: {error}")
        if faults:
            raise InputError(*faults)
        return records


def _known(what: str, id: str, known: Mapping[str, object]) -> str:
    if id not in known:
        raise ValueError(f"unknown {what} '{id}'.{near_match(id, known)}")
    return id


def _date(text: str) -> datetime.date:
    try:
        return datetime.datetime.strptime(text, "%d/%m/%y").date()
    except ValueError:
        raise ValueError(f"'{text}' is not a date. Write DD/MM/YY.") from None


def _aircraft(words: list[str]) -> _Aircraft:
    if not re.fullmatch(r"(-1|\d+)(/(-1|\d+)){2}", words[3]):
        raise ValueError(f"'{words[3]}' is not the seats of three cabins, such as 0/12/150.")
    cabins = [int(seats) for seats in words[3].split("/")]
    return _Aircraft(words[1], None if -1 in cabins else sum(cabins))


def _flight(words: list[str], airports: Mapping[str, Station]) -> _Flight:
    origin, destination = (_known("airport", id, airports) for id in words[1:3])
    departure, arrival = (
        seconds(time) + DAY * whole(days or "0", "the day")
        for time, _, days in (word.partition("+") for word in words[3:5])
    )
    if origin == destination:
        raise ValueError(f"the flight starts and ends at {origin}.")
    if arrival < departure:
        raise ValueError("the flight lands before it leaves. Mark the next day as in 00:10+1.")
    return _Flight(origin, destination, departure, arrival)


def _rotation(
    words: list[str], flights: Mapping[str, _Flight], fleet: Mapping[str, _Aircraft]
) -> tuple[str, datetime.date, str]:
    return _known("flight", words[0], flights), _date(words[1]), _known("aircraft", words[2], fleet)


def _itinerary(
    words: list[str], flights: Mapping[str, _Flight], flown: set[tuple[str, datetime.date]]
) -> tuple[int, list[_Flight]]:
    """Its passengers, and its legs with times on one clock."""
    if len(words) % 3 != 1:
        raise ValueError("each leg needs a flight, a date and a cabin.")
    legs = []
    for number, date in zip(words[4::3], map(_date, words[5::3]), strict=True):
        if (_known("flight", number, flights), date) not in flown:
            raise ValueError(f"flight {number} has no rotation on {date}.")
        origin, destination, departure, arrival = flights[number]
        legs.append(
            _Flight(origin, destination, *(time + date.toordinal() * DAY for time in (departure, arrival)))
        )
    return whole(words[3], "passengers"), legs


def _demand(itineraries: list[tuple[int, list[_Flight]]], airports: list[str], reading: Reading) -> Demand:
    pairs: Counter[tuple[str, str]] = Counter()
    round_trips = []
    for passengers, legs in itineraries:
        ends = [legs[0].origin, legs[-1].destination]
        if ends[0] == ends[1]:
            stays = {
                after.departure - leg.arrival: leg.destination
                for leg, after in pairwise(legs)
                if leg.destination != ends[0]
            }
            # Out and back by the same airports turns in the middle, however long a change takes.
            stops = [leg.destination for leg in legs[:-1]]
            mirrored = stops == stops[::-1] and stops[len(stops) // 2] != ends[0]
            ends.insert(1, stops[len(stops) // 2] if mirrored else stays[max(stays)])
            round_trips.append(passengers)
        for pair in pairwise(ends):
            pairs[pair] += passengers
    if round_trips:
        reading.note(
            f"Round trips, counted as a journey out and a journey back: {len(round_trips):,}, with "
            f"{sum(round_trips):,} of the {pairs.total() - sum(round_trips):,} booked passengers."
        )
    origin, destination = ints([[airports.index(id) for id in pair] for pair in pairs]).T
    passengers_of = np.array(list(pairs.values()), np.float64)
    return Demand(stations=tuple(airports), origin=origin, destination=destination, passengers=passengers_of)


def _placed(airports: dict[str, Station], path: Path, reading: Reading) -> tuple[Station, ...]:
    """The format has no names or positions, so an extra file may give them."""
    reader = Reader(NumberOptions(), reading)
    places = reader.read(path, lambda sheet: read_stations(sheet, reader)) if path.is_file() else []
    if strangers := [place.id for place in places if place.id not in airports]:
        raise InputError(*(f"{path}: unknown airport '{id}'.{near_match(id, airports)}" for id in strangers))
    return tuple((airports | {place.id: place for place in places}).values())
