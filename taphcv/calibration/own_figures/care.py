"""Today's testing and treatment in prison, set to give the observed tests and courses.

One dial raises the pace of starting. Where pace alone cannot find enough patients, it widens
access too: first testing, unless that is observed, and then who is eligible. At its top, care is
that of a test-and-treat programme, short of testing those who are already inside.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.observed import FASTEST_PACE, by_name
from taphcv.uncertainty.keys import scenario_key
from taphcv.uncertainty.members import is_users

PACE = "treatment.start_probability.prison"
_WHO, _OTHERS = "screening.who", "screening.others_offered"
_UPTAKE, _OPT_OUT = "screening.uptake.risk_based", "screening.uptake.opt_out"
_RNA, _ELIGIBLE = "screening.completion.two_step", "treatment.eligible.prison"
_MONTHS, _PATHWAY = "treatment.min_months_to_serve", "screening.pathway"
_MOST_ELIGIBLE, _FEWEST_MONTHS = 0.93, 3


def dial_of(pace: float) -> float:
    """The logarithm of the monthly hazard of starting."""
    return math.log(-math.log1p(-float(np.clip(pace, 1e-5, FASTEST_PACE))))


def pace_at(dial: float) -> float:
    return min(float(f"{-math.expm1(-math.exp(dial)):.3g}"), FASTEST_PACE)


LOWEST, _PACE_ALONE, HIGHEST = dial_of(0), dial_of(0.15), dial_of(FASTEST_PACE)


def access_at(dial: float) -> float:
    return max((dial - _PACE_ALONE) / (HIGHEST - _PACE_ALONE), 0)


@dataclass(frozen=True)
class Care:
    pace: float | None = None  # None leaves the study's
    access: float = 0  # from the study's own at 0 to the widest at 1
    tested: float = 0  # the share of entrants who are tested, in the study as it came
    ever_injected: float = 0.3  # among entrants


def _testing(study: PrisonStudy, share: float, ever_injected: float) -> dict[str, Any]:
    """Those who ever injected are tested first, so a low share is not a programme's uptake."""
    who = study[_WHO]
    if not is_users(study, _WHO):
        who = "all" if share >= study[_OPT_OUT] else "risk-based"
    if who == "nobody":
        return {}
    if who == "all":
        return {_WHO: who, _OPT_OUT: round(share, 3), _UPTAKE: study[_UPTAKE], _OTHERS: 0}
    uptake = float(np.clip(study[_UPTAKE], share, share / max(ever_injected, 0.01)))
    others = max(share / (uptake or 1) - ever_injected, 0) / max(1 - ever_injected, 0.01)
    uptakes = {_OPT_OUT: study[_OPT_OUT], _UPTAKE: round(uptake, 3)}
    return {_WHO: who, **uptakes, _OTHERS: min(round(others, 3), 1)}


def _shares_tested(study: PrisonStudy, care: Care) -> dict[int, float]:
    """From each year on."""
    observed, since = by_name(study).get("entrants_tested"), _since(study)
    if observed and len(observed.values) == 1:
        return {min(since, *observed.values): observed.latest}
    if observed:
        return observed.values
    if care.access and care.tested < study[_OPT_OUT]:
        return {since: float(np.interp(care.access, [0, 0.6], [care.tested, study[_OPT_OUT]]))}
    return {}


def _since(study: PrisonStudy) -> int:
    """The year from which care is the system's own."""
    courses = by_name(study).get("courses")
    today = min(study["history.last_year"] + 1, study["time.policy_year"] - 1)
    return min(today, *courses.values) if courses else today


def _widened(study: PrisonStudy, access: float) -> dict[str, Any]:
    def toward(key: str, widest: float, start: float, end: float) -> float:
        return round(float(np.interp(access, [start, end], [study[key], widest])), 3)

    values: dict[str, Any] = {
        _RNA: toward(_RNA, max(study["screening.completion.reflex"], study[_RNA]), 0, 0.6),
        _ELIGIBLE: toward(_ELIGIBLE, max(_MOST_ELIGIBLE, study[_ELIGIBLE]), 0.5, 1),
        _MONTHS: round(toward(_MONTHS, min(_FEWEST_MONTHS, study[_MONTHS]), 0.7, 1)),
    }
    if access >= 0.6 and study[_PATHWAY] == "two-step" and not is_users(study, _RNA):
        values = values | {_RNA: study[_RNA], _PATHWAY: "reflex"}
    return {key: own for key, own in values.items() if own != study[key]}


def changes(study: PrisonStudy, care: Care) -> dict[str, object]:
    tables: dict[str, dict[str, Any]] = {}
    for year, share in _shares_tested(study, care).items():
        for key, value in _testing(study, share, care.ever_injected).items():
            tables.setdefault(key, {})[str(year)] = value
    tables |= {key: {str(_since(study)): own} for key, own in _widened(study, care.access).items()}
    found: dict[str, object] = {
        key: table for key, table in tables.items() if set(table.values()) != {study[key]}
    }
    if care.pace is not None:
        found[PACE] = care.pace
    return {key: value for key, value in found.items() if not is_users(study, key)}


def for_risk_based_scenarios(study: PrisonStudy, care: Care) -> dict[str, object]:
    """A scenario that asks for risk-based testing does not mean the blend that fits today's."""
    return {
        scenario_key(name, key): study[key]
        for name, own in study.scenarios.items()
        if own.get(_WHO) == "risk-based"
        for key in (_OTHERS, _UPTAKE)
        if key in changes(study, care) and key not in own
    }


def in_words(study: PrisonStudy, care: Care) -> list[str]:
    changed, shares = changes(study, care), _shares_tested(study, care)
    now, said = {**_widened(study, care.access), PACE: 100 * (care.pace or 0)}, []
    is_held = any(is_users(study, key) for key in (_OTHERS, _UPTAKE, _OPT_OUT))
    if shares and not is_held and changed.keys() & {_WHO, _OTHERS, _UPTAKE, _OPT_OUT}:
        said.append(f"{shares[max(shares)]:.0%} of entrants are tested")
    words = {
        _RNA: "{:.0%} of those with antibodies get an RNA test",
        _PATHWAY: "RNA testing is {}",
        _ELIGIBLE: "{:.0%} of the diagnosed are eligible",
        _MONTHS: "a course needs over {} months left to serve",
        PACE: "{:.2g}% of the eligible start each month",
    }
    return said + [text.format(now[key]) for key, text in words.items() if key in changed]
