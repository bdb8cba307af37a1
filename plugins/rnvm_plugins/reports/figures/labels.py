"""Station names on a map, as many as fit at each zoom."""

from collections.abc import Sequence

import numpy as np

from rnvm_core.arrays import Floats
from rnvm_plugins.reports.figures.places import SIZE
from rnvm_plugins.reports.figures.style import INK, Spec, plain, shortened

MOST_LABELS = 2000
# In pixels.
_LETTER, _LINE, _BADGE = 6.4, 17.0, 11.0
_HALO = ", ".join(["0 0 2px white"] * 4)


def labels(names: Sequence[str], xy: Floats, lean: Floats, badges: Floats, scale: float) -> Spec:
    """The names, most important first. A positive `lean` asks for the right of the station.

    `meta.least_scale` gives the pixels per unit from which each fits; `text` holds those that do at `scale`.
    """
    names = [shortened(name, 26) for name in names]
    width = np.array([14 + _LETTER * len(name) for name in names])
    # Near the edge a name points inwards.
    on_right = np.where(np.abs(xy[:, 0] / SIZE - 0.5) > 0.42, xy[:, 0] < SIZE / 2, lean >= 0)
    spots = np.concatenate([badges, xy])
    left = np.append(np.full(len(badges), _BADGE), np.where(on_right, -4, width))
    right = np.append(np.full(len(badges), _BADGE), np.where(on_right, width, -4))
    least = np.zeros(len(spots))
    for at in range(max(1, len(badges)), len(spots)):
        dx, dy = (spots[at] - spots[:at]).T
        across = np.where(dx > 0, right[:at] + left[at], left[:at] + right[at])
        clear = np.minimum(across / (np.abs(dx) + 1e-3), _LINE / (np.abs(dy) + 1e-3))
        # An earlier name that appears only once the two are clear of each other is never in the way.
        least[at] = clear[clear > least[:at]].max(initial=0)
    least_scale = np.round(least[len(badges) :], 3).tolist()
    texts = list(map(plain, names))
    return {
        "name": "Names",
        "mode": "markers+text",
        "marker": {"size": 7, "opacity": 0},
        "x": xy[:, 0].tolist(),
        "y": xy[:, 1].tolist(),
        "text": [text if least <= scale else "" for text, least in zip(texts, least_scale, strict=True)],
        "textposition": np.where(on_right, "middle right", "middle left").tolist(),
        "textfont": {"size": 11, "color": INK, "shadow": _HALO},
        "meta": {"names": texts, "least_scale": least_scale},
        "hoverinfo": "skip",
        "showlegend": False,
    }
