"""What a run says of the simulation noise within its uncertainty intervals."""

import math

import pandas as pd

from taphcv.economics.noise import roughness
from taphcv.frames import records_of
from taphcv.report.blocks import Table
from taphcv.report.common.prison_model import DECIMALS
from taphcv.report.common.wording import counted, listed, named
from taphcv.report.numbers import MILLION, interval_ends
from taphcv.report.run.reading import Reading, Run

_LARGE = 0.29  # of the variance, and so "about a third" or more
# By the share below which each is said. A few repeats allow no finer steps.
_ROUGHLY = {
    0.1: "under a tenth",
    _LARGE: "about a fifth",
    0.42: "about a third",
    0.58: "about half",
    0.8: "about two thirds",
    math.inf: "nearly all",
}
_NOUNS = {
    "infections": "infections",
    "liver_deaths": "liver deaths",
    "qalys": "QALYs",
    "cost_total": "cost",
    "net_benefit": "net benefit",
}
_HEADERS = {
    "infections": ("Infections", 1.0),
    "liver_deaths": ("Liver deaths", 1.0),
    "qalys": ("QALYs", 1.0),
    "cost_total": ("Cost, $ million", MILLION),
    "net_benefit": ("Net benefit, $ million", MILLION),
}
_NONE = "\N{EN DASH}"


def _roughly(share: float) -> str:
    return next((words for below, words in _ROUGHLY.items() if share < below), _NONE)


class Noise:
    """Looks up noise.csv."""

    def __init__(self, run: Run, table: pd.DataFrame, repeats: int) -> None:
        self._run, self._repeats = run, repeats
        self._rows = {(row.scenario, row.outcome): row for row in records_of(table.round(DECIMALS))}

    def _share(self, name: str, outcome: str) -> float:
        return float(self._rows[name, outcome].noise_share)

    def _reading(self, name: str, outcome: str) -> Reading:
        run = self._run
        if outcome == "net_benefit":
            return run.indicator(name, outcome)
        return run.level(name, outcome) if name == run.comparator else run.change(name, outcome)

    def _without(self, name: str, outcome: str, scale: float = 1) -> str:
        """With the digits of the interval that has the noise, since it is no better known."""
        row, whole = self._rows[name, outcome], self._reading(name, outcome)
        return interval_ends(
            row.low_without_noise / scale,
            row.high_without_noise / scale,
            (whole.high - whole.low) / scale,
            signed=name != self._run.comparator and outcome != "net_benefit",
        )

    def sentences(self, name: str, rival: str | None) -> list[str]:
        """On the figures of one scenario, and on the best one's lead over a rival."""
        shares = {key: own for key in _NOUNS if (own := self._share(name, key)) >= 0}
        large = sorted((key for key in shares if shares[key] >= _LARGE), key=lambda k: -shares[k])
        said = []
        if large:
            parts = [f"{_roughly(shares[key])} of the variance in {_NOUNS[key]}" for key in large]
            parts[1:] = [part.replace(" of the variance", "") for part in parts[1:]]
            said.append(f"For {named(name)}, simulation noise is {listed(parts, most=5)}.")
        elif shares:
            most = _roughly(max(shares.values())).replace("about", "at most about")
            said.append(
                f"For {named(name)}, simulation noise is {most} of the variance in these figures."
            )
        lead = self._share(rival, "net_benefit_against_best") if rival else 0
        if rival and lead >= _LARGE:
            said.append(
                f"Noise is {_roughly(lead)} of the variance in the lead over {named(rival)}, so it "
                "makes the chances of being best look more even than they are."
            )
        if large or lead >= _LARGE:
            said.append("More agents would reduce the noise, and more replicates would not.")
        return said

    def table(self) -> Table:
        def cell(name: str, outcome: str, scale: float) -> str:
            share = self._share(name, outcome)
            words = _roughly(share)
            # Where noise is nearly all, what is left is a difference too small to be measured.
            is_shown = share >= min(_ROUGHLY) and words != _ROUGHLY[math.inf]
            return f"{words}\n({self._without(name, outcome, scale)})" if is_shown else words

        rows = [
            [name, *(cell(name, key, scale) for key, (_, scale) in _HEADERS.items())]
            for name in self._run.scenarios
        ]
        low, high = (f"{float(f'{end:.1g}'):g}" for end in roughness(self._repeats))
        return Table(
            "The share of each variance that is only simulation noise, and the interval without it",
            ["Scenario", *(header for header, _ in _HEADERS.values())],
            rows,
            "The first row is of totals, and the others of differences from it. Brackets hold the "
            "interval without the noise, unless its share is under a tenth or nearly all. This "
            f"is rough: it comes from simulating {counted(self._repeats, 'replicate')} a second "
            f"time, and the noise could be {low} to {high} times as much. More agents reduce it, "
            "and more replicates do not. A dash stands where nothing varies.",
        )
