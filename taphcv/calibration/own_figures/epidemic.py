"""One dial that makes the people in prison more or less often infected.

It first changes injectors' share of the arrests, which leaves the epidemic outside much as it is.
Only a figure far from the state's own turns transmission among injectors up or down as well.
"""

import math

import numpy as np

from taphcv.parameters.by_year import split_year
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.state_history import times
from taphcv.uncertainty.members import is_users

LIMIT = 3.0  # of the dial, to either side of 0
_ARRESTS = [f"incarceration.{who}_injector_ratio" for who in ("active", "occasional", "former")]
_SHARING, _SCALE = "transmission.needle_sharing_ratio", "incarceration.scale"
_PAST_RISK = "baseline.injector_infection_rate"
KEYS = (*_ARRESTS, _SHARING)
_MOST_ARRESTS, _FEWEST_ARRESTS = 4, 1 / 10  # beyond which injectors run out, or are like others
_ARRESTS_ALONE = math.log(2)


def _arrests_and_risk(dial: float) -> tuple[float, float]:
    beyond = math.copysign(max(abs(dial) - _ARRESTS_ALONE, 0), dial)
    arrests = float(np.clip(math.exp(dial), _FEWEST_ARRESTS, _MOST_ARRESTS))
    # What arrests cannot take goes to the risk, so that the dial keeps about the same slope.
    return arrests, math.exp(beyond / 3 + dial - math.log(arrests))


def _factors(study: PrisonStudy, dial: float) -> dict[str, float]:
    arrests, risk = _arrests_and_risk(dial)
    # The risk of a contact goes with the square of the sharing ratio.
    factors = {**dict.fromkeys(_ARRESTS, arrests), _SHARING: math.sqrt(risk), _PAST_RISK: risk}
    return {key: by for key, by in factors.items() if by != 1 and not is_users(study, key)}


def changes(study: PrisonStudy, dial: float) -> dict[str, object]:
    factors = _factors(study, dial)
    if (arrests := factors.get(_ARRESTS[0], 1)) > 1 and not is_users(study, _SCALE):
        factors[_SCALE] = 1 / arrests  # no hazard rises, or leavers would come back too soon
    return {key: times(study.entries[key].value, by) for key, by in factors.items()}


def member_factor(study: PrisonStudy, key: str, dial: float, offset: float) -> float:
    """On one of the ensemble's keys, for a member whose dial is that far from the others'."""
    own, common = (_factors(study, at).get(split_year(key)[0], 1) for at in (dial + offset, dial))
    return own / common


def in_words(study: PrisonStudy, dial: float) -> list[str]:
    factors, said = _factors(study, dial), []
    if (arrests := float(f"{factors.get(_ARRESTS[0], 1):.2g}")) != 1:
        said.append(f"injectors are {arrests:g} times as likely to be arrested, against others")
    if (risk := float(f"{factors.get(_SHARING, 1) ** 2:.2g}")) != 1:
        said.append(f"their risk of infection is {risk:g} times as high, outside too")
    return said
