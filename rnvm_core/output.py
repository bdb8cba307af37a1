"""Writes a result and its reports to a folder."""

import os
from collections.abc import Iterable
from pathlib import Path

from rnvm_core.errors import blame
from rnvm_core.files import staged
from rnvm_core.interfaces.reports import Report
from rnvm_core.registry import Registry
from rnvm_core.result import Result
from rnvm_schemas.study import Choice


def chosen_reports(registry: Registry, choices: Iterable[Choice] | None) -> list[Report]:
    """The reports that a study lists, or else all that are installed."""
    if choices is None:
        choices = [Choice(name=name) for name in sorted(registry.classes(Report))]
    return [
        choice._instance or registry.build(Report, choice.name, choice.options, "reports")
        for choice in choices
    ]


def write_files(result: Result, folder: Path, reports: Iterable[Report]) -> list[Path]:
    with staged(folder) as scratch:
        result.save(scratch / "result.json")
        for report in reports:
            with blame(report.label()):
                report.write(result, scratch)
        return [folder / file.relative_to(scratch) for file in sorted(scratch.rglob("*")) if file.is_file()]


def write_report(
    result: Result, folder: str | os.PathLike[str], *, plugins: Iterable[object] = ()
) -> list[Path]:
    """Writes what `--out` writes, and returns the files. If that fails, earlier files stay whole."""
    return write_files(result, Path(folder), chosen_reports(Registry(plugins), None))
