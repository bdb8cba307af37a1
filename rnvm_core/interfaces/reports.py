"""Reports write files."""

from __future__ import annotations

from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING

from rnvm_core.interfaces.base import Plugin

if TYPE_CHECKING:
    from rnvm_core.result import Result


class Report(Plugin):
    kind = "report"

    @abstractmethod
    def write(self, result: Result, folder: Path) -> None:
        """Writes into a scratch folder, whose files move to their place once all reports have succeeded."""
