"""One look for each scenario, the same in every figure and table."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any, NamedTuple

from matplotlib.colors import to_hex, to_rgb

INK, GREY, MISS = "#222222", "#8a8a8a", "#b3261e"
NEUTRAL = "#1f3a5f"  # for what belongs to no scenario

# Okabe and Ito's colours, then some of Paul Tol's, both made for colour-blind readers. No palette
# keeps twelve apart for everyone, so markers and dashes differ too.
_COLOURS = (
    *("#555555", "#E69F00", "#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9"),
    *("#332288", "#999933", "#882255", "#44AA99", "#AA4499"),
)
# Paul Tol's light colours, which no scenario has, for parts of a whole such as a budget's items.
PARTS = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#BBBBBB", "#99DDFF", "#AAAA00")
_MARKERS = "os^DvPX<>ph*d"
_DASHES = ["-"] * 5 + ["--"] * 4 + ["-."] * 4 + [":"] * 4


class Look(NamedTuple):
    colour: str
    marker: str
    dashes: str

    @property
    def line(self) -> dict[str, Any]:
        """Keywords for Matplotlib's `plot`."""
        return {"color": self.colour, "marker": self.marker, "linestyle": self.dashes}

    @property
    def point(self) -> dict[str, Any]:
        return self.line | {"linestyle": "none"}


def shade(colour: str, lighter: float) -> str:
    """The colour mixed with this share of white, or of black for a negative share."""
    toward, share = float(lighter > 0), abs(lighter)
    red, green, blue = ((1 - share) * part + share * toward for part in to_rgb(colour))
    return to_hex((red, green, blue))


def looks_of(scenarios: Iterable[str]) -> dict[str, Look]:
    """Give all the study's scenarios, in its order, so that every figure agrees."""
    looks = map(Look, cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
    return dict(zip(scenarios, looks, strict=False))
