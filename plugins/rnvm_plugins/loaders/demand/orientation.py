"""Whether a matrix's rows are origins or destinations, as far as the words around it tell."""

import re
from collections.abc import Iterator
from typing import Literal

from rnvm_core.stations import fold
from rnvm_plugins.loaders.sheets.headings import DESTINATION, ORIGIN

Axis = Literal["rows", "columns"]
Ends = Literal["origins", "destinations"]

_STARTS = {*ORIGIN.split(), "entries", "de"}
_ENDS = {*DESTINATION.split(), "a"}
_FILLERS = "station stop zone airport id code name is are in the of total"
_AXES: dict[str, Axis] = {
    "row": "rows", "rows": "rows", "↓": "rows", "⬇": "rows", "▼": "rows",
    "column": "columns", "columns": "columns", "→": "columns", ">": "columns", "➡": "columns", "►": "columns",
}  # fmt: skip
_TOKEN = re.compile(r"[A-Z]?[a-z]+(?![^\W\d_A-Z])|[^\W\d_]+|[↓⬇▼→>➡►]")


def rows_told(label: str, place: Axis | None, corner: bool = False) -> Ends | None:
    """What the rows are, by a label that stands by the rows or the columns, or in the corner.

    A title such as "Trips from May" tells nothing: a label has no words but those for ends and axes.
    """
    tokens = list(_tokens(label))
    if None in tokens:
        return None
    ends = [at for at, token in enumerate(tokens) if token in ("origins", "destinations")]
    axes = [at for at, token in enumerate(tokens) if token in ("rows", "columns")]
    if not ends:
        return None
    if len({tokens[at] for at in ends}) == 1:
        axis = tokens[axes[0]] if axes else place
    elif len(axes) == 2 or (axes and not ends[0] < axes[0] < ends[1]):
        # "from ↓ to →", or "from / to →", where the arrow belongs to the second word.
        axis = tokens[axes[0]] if len(axes) == 2 or axes[0] < ends[0] else _opposite(tokens[axes[0]])
    else:
        axis = "rows" if corner else None
    if axis is None:
        return None
    return "origins" if (tokens[ends[0]] == "origins") == (axis == "rows") else "destinations"


def _opposite(axis: str | None) -> str:
    return "rows" if axis == "columns" else "columns"


def _tokens(label: str) -> Iterator[str | None]:
    for token in _TOKEN.findall(label):
        word = fold(token) or token
        forms = {word, word.removesuffix("s")}
        if word in _AXES:
            yield _AXES[word]
        elif forms & _STARTS:
            yield "origins"
        elif forms & _ENDS:
            yield "destinations"
        elif forms.isdisjoint(_FILLERS.split()):
            yield None
