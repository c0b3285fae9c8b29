"""How precisely a run knows which scenario is best, and how many replicates it needs to know it."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from taphcv.errors import InputError
from taphcv.outcomes.estimates import Paired, margin_factor
from taphcv.parameters.loading import PrisonStudy

MOST_REPLICATES = 1_000
FEWEST = 20  # with fewer, a run would too often stop on a spread that is small by chance
_HIGHEST_LIMIT = 80_000  # which leaves room for the repeats of a run that draws its parameters
_SPARE = 1.1


@dataclass(frozen=True)
class Goal:
    share: float  # of the lead, to each side of it
    most: int  # replicates


def goal_of(study: PrisonStudy, precision: object, most: object) -> Goal | None:
    """Checks what the user asked for."""
    if precision is None:
        if most is not None:
            raise InputError(
                "--max-replicates is a limit for --precision. Give both, or --replicates."
            )
        return None
    if not isinstance(precision, Real) or not 0 < float(precision) < 1:
        raise InputError(
            f"--precision {precision!r}: give a share between 0 and 1, such as 0.25 to know the "
            "best scenario's lead to within a quarter of it."
        )
    if len(study.scenarios) < 2:
        raise InputError(
            f"--precision is of a difference between scenarios, and {study.origin} has only one. "
            "Add a scenario, or give --replicates."
        )
    first = max(study["run.replicates"], FEWEST)
    if most is None:
        return Goal(float(precision), max(MOST_REPLICATES, first))
    if not isinstance(most, Integral) or not FEWEST <= int(most) <= _HIGHEST_LIMIT:
        raise InputError(
            f"--max-replicates {most!r}: give a whole number from {FEWEST} to {_HIGHEST_LIMIT:,}."
        )
    if int(most) < first:
        raise InputError(
            f"--max-replicates {most} is below the {first:,} replicates that the run starts with. "
            "Raise it, or lower --replicates."
        )
    return Goal(float(precision), int(most))


@dataclass(frozen=True)
class Lead:
    """The best scenario's lead in net benefit over one rival. Both are indices."""

    best: int
    rival: int
    share: float  # half the width of its 95% interval, as a share of it
    replicates: int

    def needs(self, share: float) -> float:
        """Replicates, if the lead and its spread are what they seem."""
        return self.replicates * (self.share / share) ** 2

    def next_count(self, goal: Goal) -> int:
        """At most twice as many, as an early estimate of the need is rough."""
        more = min(max(_SPARE * self.needs(goal.share), self.replicates + 10), 2 * self.replicates)
        return min(math.ceil(more), goal.most)


def least_sure_lead(net_benefit: np.ndarray) -> Lead | None:
    """From values by replicate and scenario. None if all scenarios are alike in every replicate."""
    count, best = len(net_benefit), int(net_benefit.mean(axis=0).argmax())
    leads, errors = Paired.of(net_benefit[:, [best]], net_benefit).mean_and_error()
    margins = margin_factor(count) * errors
    found = [
        Lead(best, rival, float(margin / lead) if lead else math.inf, count)
        for rival, (lead, margin) in enumerate(zip(leads, margins, strict=True))
        if lead or margin
    ]
    return max(found, key=lambda lead: lead.share, default=None)
