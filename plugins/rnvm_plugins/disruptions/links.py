"""Single links fail."""

from rnvm_core.plugin import Case, Element
from rnvm_plugins.disruptions.selection import Selective


class Links(Selective):
    """A link closes, in both directions. Name links as "A:B" or by their id."""

    name = "links"

    def elements(self, case: Case) -> list[Element]:
        return self._select(link_elements(case), case.track.find_link)


def link_elements(case: Case) -> list[Element]:
    return [
        Element(link.id or f"{link.start}:{link.end}", case.track.link_name(at), (at,))
        for at, link in enumerate(case.track.links)
    ]
