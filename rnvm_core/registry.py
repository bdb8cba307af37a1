"""Finds plugins and builds them from their options."""

import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterable, Mapping
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import pluggy
from pydantic import ValidationError

from rnvm_core import hookspecs
from rnvm_core.errors import InputError, PluginError, blame, missing_file, near_match, validation_faults
from rnvm_core.interfaces.base import Plugin

_Kind = TypeVar("_Kind", bound=Plugin)

HOOK_OF_KIND = {
    "timetable loader": "rnvm_loaders",
    "links loader": "rnvm_loaders",
    "alias loader": "rnvm_loaders",
    "demand loader": "rnvm_loaders",
    "disruption model": "rnvm_disruptions",
    "route choice": "rnvm_route_choices",
    "assignment": "rnvm_assignments",
    "rule": "rnvm_rescheduling",
    "rerouter": "rnvm_rescheduling",
    "retimer": "rnvm_rescheduling",
    "measure": "rnvm_measures",
    "solver": "rnvm_solvers",
    "report": "rnvm_reports",
}


class Registry:
    """The installed plugins, plus `extra` ones: paths of Python files, objects with hooks, or classes."""

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self.extra = tuple(extra)
        self._manager = pluggy.PluginManager("rnvm")
        self._manager.add_hookspecs(hookspecs)
        self._classes: list[type[Plugin]] = []
        self._answers: dict[str, list[tuple[str, type[Plugin]]]] = {}
        for entry in entry_points(group="rnvm"):
            with blame(f"plugin '{entry.value}'"):
                self._register(entry.load(), entry.value)
        for plugin in self.extra:
            if isinstance(plugin, type) and issubclass(plugin, Plugin):
                self._classes.append(plugin)
            elif isinstance(plugin, Plugin):
                raise InputError(f"Pass the {plugin.label()} object as the setting that it is for.")
            elif isinstance(plugin, str | os.PathLike):
                self._register(_import_file(Path(plugin)), str(plugin))
            else:
                self._register(plugin, getattr(plugin, "__name__", None) or repr(plugin))

    def _register(self, plugin: object, origin: str) -> None:
        try:
            self._manager.register(plugin, origin)
            self._manager.check_pending()
        except (pluggy.PluginValidationError, ValueError) as error:
            hooks = ", ".join(name for name in vars(hookspecs) if name.startswith("rnvm_"))
            raise PluginError(f"plugin '{origin}': {error}. The hooks are {hooks}.") from error
        if not self._manager.get_hookcallers(plugin):
            raise PluginError(f"plugin '{origin}' has no function marked @hookimpl.")

    def offers(self, hook: str) -> list[tuple[str, type[Plugin]]]:
        """The classes that a hook returns, each with where it came from."""
        if hook not in self._answers:
            found = []
            # One at a time rather than through the hook caller, to know whom to name.
            for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                with blame(f"plugin '{implementation.plugin_name}'"):
                    found += [(implementation.plugin_name, cls) for cls in implementation.function()]
            for origin, cls in found:
                if not (isinstance(cls, type) and HOOK_OF_KIND.get(getattr(cls, "kind", "")) == hook):
                    raise PluginError(f"plugin '{origin}': {hook} returned {cls!r}, not a class of its kind.")
            found += [(cls.__module__, cls) for cls in self._classes if HOOK_OF_KIND[cls.kind] == hook]
            _check_names(found)
            self._answers[hook] = found
        return self._answers[hook]

    def classes(self, kind: type[_Kind] | Any) -> dict[str, type[_Kind]]:
        """All plugins of a kind, by name."""
        return {cls.name: cls for _, cls in self.offers(HOOK_OF_KIND[kind.kind]) if issubclass(cls, kind)}

    def build(self, kind: Any, name: str, options: Mapping[str, Any], where: str) -> Any:
        """The plugin of this kind and name, with its options checked."""
        classes: dict[str, type[Plugin]] = self.classes(kind)
        if name not in classes:
            raise InputError(
                f"{where}: unknown {kind.kind} '{name}'.{near_match(name, classes)} Available: "
                f"{', '.join(sorted(classes))}. One in a file of your own needs --plugin FILE.py."
            )
        cls = classes[name]
        try:
            with blame(cls.label()):
                return cls.model_validate(options)
        except ValidationError as error:
            keys = [*cls.model_fields, "name", "path", "loader", "routes", "agencies", "trips"]
            raise InputError(*validation_faults(error.errors(), f"{where}: {cls.label()}", keys)) from None

    def examples(self) -> dict[str, Path]:
        return {name: path for found in self._manager.hook.rnvm_examples() for name, path in found.items()}


def _check_names(found: list[tuple[str, type[Plugin]]]) -> None:
    origins: dict[str, str] = {}
    for origin, cls in found:
        if not isinstance(getattr(cls, "name", None), str):
            raise PluginError(f"plugin '{origin}': class {cls.__name__} needs a `name`.")
        if cls.label() in origins:
            raise PluginError(f"{cls.label()} is defined twice: by '{origins[cls.label()]}' and '{origin}'.")
        origins[cls.label()] = origin


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(missing_file(path))
    name = "rnvm_file_" + hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:12]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None:
        raise InputError(f"{path}: a plugin file must end in .py.")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    with blame(f"plugin '{path}'"):
        # From source: cached bytecode can outlive an edit made within the same second.
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
