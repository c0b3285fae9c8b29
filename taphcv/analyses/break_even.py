"""The drug price, and the yearly fee of a subscription, at which one scenario matches another.

Cost is linear in both, so the base case and one other value of each give the answer.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from taphcv.engine.drug_prices import course_prices, subscribed, subscription_fees
from taphcv.engine.states import Setting
from taphcv.outcomes.estimates import margin_factor, ratio_of_means, rounding_in, standard_error
from taphcv.parameters.loading import PrisonStudy
from taphcv.results.findings import Verdict
from taphcv.uncertainty.keys import scenario_key, table_at, value_at, with_own_values

_FEE, _FEE_STEP = "costs.prison_drugs.subscription", 1e6
_PRICE_COLUMNS = [
    "scenario",
    "criterion",
    "price_factor",
    "price_factor_se",
    "course_price",
    "course_price_se",
    "holds",
    "verdict",
    "paid_by",
    "setting",
    "year",
]
_SUBSCRIPTION_COLUMNS = [
    "scenario",
    "against",
    "criterion",
    "quantity",
    "value",
    "value_se",
    "holds",
    "verdict",
    "paid_by",
    "setting",
    "year",
]


class Totals(NamedTuple):
    """By replicate and scenario."""

    qalys: np.ndarray
    costs: np.ndarray


class _Lever(NamedTuple):
    """A price, and what moving it does."""

    value: float
    other_value: float
    other_costs: np.ndarray  # at the other value, by replicate and scenario


class _Match(NamedTuple):
    criterion: str
    value: float
    se: float
    holds: str
    verdict: str


class _Payment(NamedTuple):
    price: float
    paid_by: str
    setting: str
    year: int


def doubled_prices(study: PrisonStudy) -> dict[str, float]:
    """The values that double the price of every course, in every scenario."""
    return {key: 2 * value for key, value in with_own_values(study, "costs.drugs.factor").items()}


def _fees(study: PrisonStudy) -> dict[str, float]:
    """A fee that changes by year is known by its first, and the others move in proportion."""
    fees = {name: value_at(study, scenario_key(name, _FEE)) for name in study.scenarios}
    return {name: fee for name, fee in fees.items() if fee is not None}


def _first_year_of_fee(study: PrisonStudy, scenario: str) -> int:
    parameters = study.parameters_of(scenario)
    years = np.array(parameters.time.policy_years)
    paid = subscription_fees(parameters, years) > 0
    return int(years[np.argmax(paid if paid.any() else subscribed(parameters, years))])


def other_fees(study: PrisonStudy) -> dict[str, dict[str, float]]:
    """For each scenario that subscribes, the value that changes its fee alone, within its cap."""
    changes = {}
    for name, fee in _fees(study).items():
        parameters = study.parameters_of(name)
        caps = parameters.series("treatment.cap.dollars", parameters.time.policy_years)
        cap = min((cap for cap in caps if cap is not None), default=None)
        other = fee + _FEE_STEP if cap is None else cap if fee < cap / 2 else 0.0
        if fee and cap is not None and table_at(study, scenario_key(name, _FEE)):
            other = 0.0  # a higher fee could pass the cap in a later year
        if other != fee:
            changes[name] = {scenario_key(name, _FEE): other}
    return changes


def _matches(
    study: PrisonStudy, base: Totals, scenario: str, against: str, lever: _Lever
) -> Iterator[_Match]:
    own, other = (list(study.scenarios).index(name) for name in (scenario, against))
    gained, added, added_then = (
        totals[:, own] - totals[:, other] for totals in (*base, lever.other_costs)
    )
    rise, step = added_then - added, lever.other_value - lever.value
    slope, worth = rise / step, study.parameters.economics.willingness_to_pay * gained
    # With one replicate the margin is NaN, and nothing is known of the noise.
    is_unclear = abs(slope.mean()) <= margin_factor(len(slope)) * standard_error(slope)
    holds = "below" if slope.mean() > 0 else "above"
    for criterion, to_spare in [("cost-effective", worth - added), ("cost-saving", -added)]:
        if abs(rise.mean()) <= rounding_in([base.costs, lever.other_costs]):
            yield _Match(criterion, np.nan, np.nan, "", Verdict.NO_EFFECT)
            continue
        move, se = ratio_of_means(to_spare, slope)
        value, verdict = lever.value + move, Verdict.BREAKS_EVEN
        if is_unclear:
            verdict = Verdict.UNCLEAR
        elif value < 0:
            verdict = Verdict.NEVER if holds == "below" else Verdict.ALWAYS
        yield _Match(criterion, value, se, holds, verdict)


def _first_payment(study: PrisonStudy, scenario: str, against: str) -> _Payment:
    """The first price that either pays for a course in prison, or failing that outside."""
    time = study.parameters.time
    years = np.arange(time.policy_year, time.last_year + 1)
    for setting in (Setting.PRISON, Setting.COMMUNITY):
        payments = [
            _Payment(float(price), name, setting.name.lower(), int(year))
            for name in (scenario, against)
            for year, price in zip(
                years, course_prices(study.parameters_of(name), setting, years), strict=True
            )
            if price > 0
        ]
        if payments:
            return min(payments, key=lambda payment: payment.year)
    return _Payment(np.nan, scenario, "prison", time.policy_year)


def _price_rows(
    study: PrisonStudy, base: Totals, scenario: str, against: str, doubled: np.ndarray
) -> Iterator[dict[str, Any]]:
    paid = _first_payment(study, scenario, against)
    for match in _matches(study, base, scenario, against, _Lever(1, 2, doubled)):
        yield {
            "scenario": scenario,
            **match._asdict(),
            **paid._asdict(),
            "price_factor": match.value,
            "price_factor_se": match.se,
            "course_price": match.value * paid.price,
            "course_price_se": match.se * paid.price,
        }


def break_even_table(study: PrisonStudy, base: Totals, doubled: np.ndarray) -> pd.DataFrame:
    """`doubled` has the costs under `doubled_prices`."""
    comparator, *others = study.scenarios
    rows = [row for name in others for row in _price_rows(study, base, name, comparator, doubled)]
    return pd.DataFrame(rows, columns=_PRICE_COLUMNS)


def _paying_by_the_course(study: PrisonStudy, scenario: str) -> list[str]:
    """The scenarios that have this one's policy, but no subscription."""

    changing = {key for name in study.scenarios for key in study.parameters_of(name).tables}
    keys = [key for key in changing if not key.startswith(("costs.prison_drugs.", "costs.drugs."))]

    def policy(name: str) -> list[Any]:
        own = study.parameters_of(name)
        by_year = [own.series(key, own.time.policy_years) for key in keys]
        return [own.model_dump(exclude={"costs": {"prison_drugs", "drugs"}}), *by_year]

    fees = _fees(study)
    return [n for n in study.scenarios if n not in fees and policy(n) == policy(scenario)]


def subscription_table(
    study: PrisonStudy,
    base: Totals,
    at_other_fees: Mapping[str, np.ndarray],
    doubled: np.ndarray | None,
) -> pd.DataFrame | None:
    """Each break-even fee against the comparator, and against the same policy paid by the course.

    The latter has its break-even course price too. The costs are those under `other_fees` and
    under `doubled_prices`.
    """
    (comparator, *others), fees, changes = study.scenarios, _fees(study), other_fees(study)
    twins = [(name, twin) for name in fees for twin in _paying_by_the_course(study, name)]
    rows = []
    for pair in dict.fromkeys([*((name, comparator) for name in others), *twins]):
        found = []
        for payer in filter(at_other_fees.__contains__, pair):
            (other_fee,) = changes[payer].values()
            lever = _Lever(fees[payer], other_fee, at_other_fees[payer])
            first_year = {"setting": "prison", "year": _first_year_of_fee(study, payer)}
            found += [
                {**match._asdict(), "quantity": "yearly fee", "paid_by": payer, **first_year}
                for match in _matches(study, base, *pair, lever)
            ]
        if pair in twins and doubled is not None:
            found += [
                row
                | {
                    "quantity": "course price",
                    "value": row["course_price"],
                    "se": row["course_price_se"],
                }
                for row in _price_rows(study, base, *pair, doubled)
            ]
        rows += [
            row | {"scenario": pair[0], "against": pair[1], "value_se": row["se"]}
            for row in found
            # The same policy gains no health, so the two criteria are one.
            if pair not in twins or row["criterion"] == "cost-saving"
        ]
    return pd.DataFrame(rows, columns=_SUBSCRIPTION_COLUMNS) if rows else None
