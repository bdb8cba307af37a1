"""Networks for tests: written out by hand, or drawn from a seed."""

from pathlib import Path

import pytest

from rnvm_core.testing.networks import both_ways, dataset, random_dataset, train

__all__ = ["SHARED", "both_ways", "dataset", "random_dataset", "shared", "shared_case", "train"]

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


def shared(relative):
    """A path in the shared data; skips the test where that is absent."""
    if not (SHARED / relative).exists():
        pytest.skip(f"needs ../shared/data/{relative}, which is not part of the project")
    return SHARED / relative


def shared_case(name, demand="demand.csv", **settings):
    from rnvm_core import load_study

    folder = shared(f"cases/{name}")
    return load_study(folder / "gtfs.zip", links=folder / "links.csv", demand=folder / demand, **settings)
