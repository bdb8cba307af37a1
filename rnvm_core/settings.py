"""Reads a study file and lays the caller's settings over it."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rnvm_core.errors import InputError, missing_file, validation_faults
from rnvm_core.interfaces.base import Plugin
from rnvm_schemas import StudyFile
from rnvm_schemas.study import Choice, RuleChoice, TrainGroup

SOURCES = ("timetable", "links", "aliases", "demand")
CHOICES = (
    "disruption",
    "route_choice",
    "assignment",
    "turning",
    "rerouting",
    "retiming",
    "measure",
    "solver",
)
_KEYS = [*StudyFile.model_fields, *TrainGroup.model_fields]


def read_study_file(path: Path) -> StudyFile:
    """The study, its paths made relative to the working directory."""
    if not path.is_file():
        raise InputError(missing_file(path))
    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        table = tomllib.loads(text)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: not UTF-8. Save the study file as UTF-8.") from None
    except (tomllib.TOMLDecodeError, OSError) as error:
        raise InputError(f"{path}: {error}") from None
    if table.get("format_version", 1) != 1:
        raise InputError(f"{path}: format_version is {table['format_version']!r}; this rnvm reads 1.")
    try:
        study = StudyFile.model_validate(_with_default_names(table))
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            faults += validation_faults([fault], locate(path, text, fault["loc"]), _KEYS)
        raise InputError(*faults) from None
    sources = {key: getattr(study, key) for key in SOURCES}
    moved = {
        key: source.model_copy(update={"path": path.parent / source.path.expanduser()})
        for key, source in sources.items()
        if source and source.path
    }
    return study.model_copy(update=moved)


def _with_default_names(table: dict[str, Any]) -> dict[str, Any]:
    """A table of options alone is for the default plugin."""
    defaults = StudyFile()
    return {
        key: {"name": getattr(defaults, key).name, **value}
        if key in CHOICES and isinstance(value, dict)
        else value
        for key, value in table.items()
    }


def locate(path: Path, text: str, keys: tuple[str | int, ...]) -> str:
    """The file and, as far as it can be found, the line that sets a nested key."""
    lines, at, found = text.splitlines(), 0, None
    for key, after in zip(keys, (*keys[1:], None), strict=False):
        if isinstance(key, str):
            pattern = re.compile(rf"^[^#]*?(?<![\w-])[\"']?{re.escape(key)}[\"']?\s*[=\].]")
            hits = [row for row in range(at, len(lines)) if pattern.search(lines[row])]
            if hits:
                at = found = hits[min(after if isinstance(after, int) else 0, len(hits) - 1)]
    return str(path) if found is None else f"{path}, line {found + 1}"


def override(study: StudyFile, changes: Mapping[str, Any]) -> StudyFile:
    """The study with some keys changed. Options are kept as long as the plugin stays the same.

    Besides the study's keys: `date` and `window` go to the timetable, and `reroute` lists route ids.
    """
    changes = {key: value for key, value in changes.items() if value is not None}
    values = {key: getattr(study, key) for key in study.model_fields_set}
    period = {key: changes.pop(key) for key in ("date", "window") if key in changes}
    reroute = changes.pop("reroute", ())
    for key, value in changes.items():
        if key in SOURCES or key in CHOICES:
            value = _merged(key, getattr(study, key), value)
        elif key in ("rules", "reports") and isinstance(value, list | tuple):
            kind = RuleChoice if key == "rules" else Choice
            value = [_chosen(item, kind) if isinstance(item, Plugin) else item for item in value]
        values[key] = value
    if period:
        values["timetable"] = {**dict(values.get("timetable") or {}), **period}
    if reroute:
        routes = [reroute] if isinstance(reroute, str) else reroute
        values["trains"] = [*values.get("trains", ()), {"routes": routes, "reroutable": True}]
    try:
        return StudyFile.model_validate(values)
    except ValidationError as error:
        raise InputError(*validation_faults(error.errors(), "settings", _KEYS)) from None


def _merged(key: str, old: Any, new: Any) -> Any:
    if isinstance(new, Plugin):
        if key in SOURCES:
            raise InputError(f"settings: {key} takes a path or a table. Pass a loader's class in `plugins`.")
        return _chosen(new, Choice)
    main = "path" if key in SOURCES else "name"
    if isinstance(new, str | os.PathLike):
        new = {main: new}
    if old is None or not isinstance(new, Mapping):
        return new
    if key in CHOICES:
        if new.get("name", old.name) != old.name:
            return new
        if old._instance is not None:
            options = {option: value for option, value in new.items() if option != "name"}
            return _chosen(type(old._instance)(**{**dict(old._instance), **options}), Choice)
    # The options of a demand model say nothing about a file given in its place.
    elif key == "demand" and "path" in new and (old.loader or not old.path):
        return new
    return {**dict(old), **new}


def _chosen(plugin: Plugin, kind: type[Choice]) -> Choice:
    choice = kind(name=plugin.name)
    choice._instance = plugin
    return choice
