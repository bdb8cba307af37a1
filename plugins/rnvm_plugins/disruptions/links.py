"""Single links fail."""

from rnvm_core.plugin import Case, Disruption, Element


class Links(Disruption):
    """Any link may close, in both directions."""

    name = "links"

    def elements(self, case: Case) -> list[Element]:
        track = case.track
        return [
            Element(link.id or f"{link.start}:{link.end}", track.link_name(at), (at,))
            for at, link in enumerate(track.links)
        ]
