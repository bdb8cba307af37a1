"""A result, with its tables, its text and its file."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from rnvm_core.errors import InputError, missing_file, validation_faults
from rnvm_core.files import write_whole
from rnvm_schemas import SavedResult, Summary

if TYPE_CHECKING:
    import pandas as pd


class Result(SavedResult):
    """The answer of `assess` or `evaluate`. Its fields are those of the saved JSON."""

    def summary(self) -> Summary:
        """The figures alone, as `--json` prints them."""
        return Summary(**{name: getattr(self, name) for name in Summary.model_fields})

    def link_loads(self) -> pd.DataFrame:
        """One row per link and direction: seats and passengers, on a normal day and under the closure."""
        from rnvm_core import tables

        return tables.link_loads(self)

    def passenger_routes(self) -> pd.DataFrame:
        """One row per route that carries passengers under the closure."""
        from rnvm_core import tables

        return tables.passenger_routes(self)

    def affected_pairs(self) -> pd.DataFrame:
        """One row per pair that is cut off, delayed or short of seats, the worst hit first."""
        from rnvm_core import tables

        return tables.affected_pairs(self)

    def affected_trains(self) -> pd.DataFrame:
        """One row per train that does not run as planned."""
        from rnvm_core import tables

        return tables.affected_trains(self)

    def timetable(self) -> pd.DataFrame:
        """One row per call of the adjusted timetable, beside its planned times, in seconds."""
        from rnvm_core import tables

        return tables.timetable(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result as JSON. If that fails, an earlier file stays whole."""
        write_whole(Path(path), self.model_dump_json().encode())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Result:
        """Reads a saved result, or the `result.json` in a folder."""
        file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
        if not file.is_file():
            raise InputError(missing_file(file))
        try:
            saved = json.loads(file.read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"{file}: not a saved result: {error}") from None
        if not isinstance(saved, dict) or "format_version" not in saved:
            raise InputError(f"{file}: not a saved result: it has no format_version.")
        if saved["format_version"] != 1:
            raise InputError(f"{file}: format_version is {saved['format_version']!r}; this rnvm reads 1.")
        if "status" in saved and "network" not in saved:
            raise InputError(f"{file}: this is the summary that --json prints. Use the result.json of --out.")
        try:
            return cls.model_validate(saved)
        except ValidationError as error:
            raise InputError(*validation_faults(error.errors(), str(file), cls.model_fields)) from None

    def __str__(self) -> str:
        from rnvm_core.wording import describe

        return describe(self)

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, closed_links={self.closed_links!r}, harm={self.harm!r})"
