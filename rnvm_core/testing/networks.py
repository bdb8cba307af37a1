"""Small networks for tests: written out by hand, or drawn from a seed. All figures are invented."""

import random
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from rnvm_schemas import Dataset, Demand, Link, Network, Station, Timetable, Train


def train(
    id: str,
    stations: str | Sequence[str],
    start: float = 0,
    run: float | list[float] = 10,
    dwell: float = 0,
    **fields: Any,
) -> Train:
    """A train calling at `stations` ("A B C"). Times are minutes; `run` is one figure, or one per leg."""
    stations = stations.split() if isinstance(stations, str) else list(stations)
    runs = run if isinstance(run, list) else [run] * (len(stations) - 1)
    arrivals, departures = [round(start * 60)], [round(start * 60)]
    for minutes in runs:
        arrivals.append(departures[-1] + round(minutes * 60))
        departures.append(arrivals[-1] + round(dwell * 60))
    departures[-1] = arrivals[-1]
    stops = [True] * len(stations)
    calls = {"arrivals": arrivals, "departures": departures, "boarding": stops, "alighting": stops}
    return Train.model_validate({"id": id, "stations": stations, **calls, **fields})


def both_ways(id: str, stations: str, **fields: Any) -> list[Train]:
    return [train(f"{id}+", stations, **fields), train(f"{id}-", stations.split()[::-1], **fields)]


def dataset(
    trains: Sequence[Train], demand: Mapping[str, float], links: Sequence[Link] | None = None
) -> Dataset:
    """`demand` maps "A B" to passengers. `links` are Link objects; by default, the trains' legs."""
    if links is None:
        legs = sorted({tuple(sorted(leg)) for each in trains for leg in each.legs})
        links = [Link(start=start, end=end) for start, end in legs]
    pairs = [pair.split() for pair in demand]
    ids = sorted({id for link in links for id in (link.start, link.end)}.union(*pairs))
    return Dataset(
        network=Network(
            stations=tuple(Station(id=id, name=f"Station {id}") for id in ids), links=tuple(links)
        ),
        timetable=Timetable(trains=tuple(trains)),
        demand=Demand(
            stations=tuple(ids),
            origin=[ids.index(origin) for origin, _ in pairs],
            destination=[ids.index(destination) for _, destination in pairs],
            passengers=list(demand.values()),
        ),
    )


def random_dataset(seed: int, stations: int | None = None, reroutable: float = 0.0) -> Dataset:
    """A small network with loops, expresses, one-way service, tight seats and at times several parts.

    With `reroutable` (a share of the lines), links also get scarce capacity.
    """
    draw = random.Random(seed)
    ids = [f"s{at}" for at in range(stations or draw.randint(5, 9))]
    ends: set[tuple[str, ...]] = {
        (ids[draw.randrange(max(0, at - 3), at)], ids[at]) for at in range(1, len(ids))
    }
    if draw.random() < 0.2:
        ends.remove(draw.choice(sorted(ends)))
    ends |= {
        tuple(sorted(draw.sample(ids, 2), key=ids.index)) for _ in range(draw.randint(1, 2 + len(ids) // 3))
    }
    minutes = {link: round(draw.uniform(2, 12), 3) for link in sorted(ends)}
    minutes |= {link[::-1]: time for link, time in minutes.items()}

    trains: list[Train] = []
    bare = sorted(ends)
    while len(bare) > (seed % 3 == 0) or len(trains) < 3:
        way = list(draw.choice(bare or sorted(ends)))
        for _ in range(draw.randint(0, 4)):
            if onward := [far for near, far in minutes if near == way[-1] and far not in way]:
                way.append(draw.choice(onward))
        legs = set(pairwise(way))
        bare = [link for link in bare if link not in legs and link[::-1] not in legs]
        fields: dict[str, Any] = {
            "route": f"r{len(trains)}",
            "agency": draw.choice(["north", "south"]),
            "seats": draw.choice([40, 100, 500]),
            "reroutable": draw.random() < reroutable,
            "dwell": draw.choice([0, 1]),
        }
        for stops in [way] if draw.random() < 0.2 else [way, way[::-1]]:
            run = [minutes[leg] * draw.uniform(0.9, 1.2) for leg in pairwise(stops)]
            if len(stops) > 3 and draw.random() < 0.25:
                stops, run = [stops[0], *stops[2:]], [run[0] + run[1], *run[2:]]
            trains.append(train(f"t{len(trains)}", stops, draw.randint(0, 25), run, **fields))

    def capacity() -> int | None:
        return draw.choice([None, 1, 2, 3]) if reroutable else None

    links = [Link(start=a, end=b, minutes=minutes[a, b], capacity=capacity()) for a, b in sorted(ends)]
    demand = {f"{a} {b}": draw.randint(1, 80) for a in ids for b in ids if a != b and draw.random() < 0.5}
    return dataset(trains, demand or {f"{ids[0]} {ids[1]}": 10}, links)
