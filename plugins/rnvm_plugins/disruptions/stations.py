"""Whole stations fail."""

from rnvm_core.plugin import Case, Element
from rnvm_plugins.disruptions.selection import Selective


class Stations(Selective):
    """A station or airport closes with all its links, so nothing passes through it either."""

    name = "stations"

    def elements(self, case: Case) -> list[Element]:
        track = case.track
        elements = [Element(id, track.name_of(id), track.links_at(id), stations=(id,)) for id in track.ids]
        return self._select(elements, lambda text, option: track.position[track.finder.find(text, option)])
