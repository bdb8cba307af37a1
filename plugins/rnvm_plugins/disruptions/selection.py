"""Candidates, protected elements and costs, which all shipped disruption models share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from pydantic import ConfigDict, Field, PositiveFloat

from rnvm_core.plugin import Disruption, Element, InputError

Find = Callable[[str, str], int]
"""From a user's text, and the option that holds it, to a position."""


class Selective(Disruption):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    candidates: tuple[str, ...] | None = Field(
        None, min_length=1, description="Only these may fail; by default, all."
    )
    protected: tuple[str, ...] = Field((), description="These never fail, even if they are candidates.")
    costs: dict[str, PositiveFloat] = Field({}, description="What each takes from the budget n; else 1.")

    def _select(self, elements: Sequence[Element], find: Find) -> list[Element]:
        faults: list[str] = []
        candidates = look_up(self.candidates or (), "candidates", find, faults)
        protected = look_up(self.protected, "protected", find, faults)
        chosen = set(candidates.values() if self.candidates else range(len(elements)))
        priced: dict[int, str] = {}
        for text, at in look_up(self.costs, "costs", find, faults).items():
            if at in priced:
                faults.append(f"costs: '{text}' and '{priced[at]}' are both {elements[at].name}.")
            elif at not in chosen and len(candidates) == len(set(self.candidates or ())):
                faults.append(f"costs: '{text}' has no effect, as it is not among the candidates.")
            priced[at] = text
        if faults:
            raise InputError(*faults)
        chosen -= set(protected.values())
        if not chosen:
            raise InputError("protected: nothing is left that can fail.")
        return [
            replace(elements[at], cost=self.costs[priced[at]]) if at in priced else elements[at]
            for at in sorted(chosen)
        ]


def look_up(texts: Iterable[str], option: str, find: Find, faults: list[str]) -> dict[str, int]:
    """The texts that name something. The others go to `faults`, so that all are reported at once."""
    found = {}
    for text in texts:
        try:
            found[text] = find(text, option)
        except InputError as error:
            faults += error.args
    return found
