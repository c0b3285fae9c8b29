"""One-way sensitivity analysis of the prison model, with common random numbers throughout."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from taphcv.analyses.break_even import (
    Totals,
    break_even_table,
    doubled_prices,
    other_fees,
    subscription_table,
)
from taphcv.analyses.clamps import clamps_among
from taphcv.analyses.one_replicate import price
from taphcv.analyses.preflight import prepared, require_buildable
from taphcv.analyses.replicates import setup_of
from taphcv.economics.value_of_information import share_of_best
from taphcv.execution.checkpoints import TaskResult
from taphcv.execution.workers import Execution, compute
from taphcv.model import ModelClass, TapHCVModel, simulate
from taphcv.outcomes.estimates import mean_of
from taphcv.outcomes.summary import FIRST_YEAR_BUDGET, LONG_RUN_BUDGET, SUMMARY_NAMES
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.schema import Parameters
from taphcv.results.findings import OneWayFindings
from taphcv.results.inputs import inputs_of
from taphcv.uncertainty.keys import split_key, value_at, with_moved
from taphcv.uncertainty.one_way import Case, one_way_cases, one_way_table
from taphcv.uncertainty.ranges import Range, notices_of, ranges_text
from taphcv.uncertainty.replicates import at_centre

_HEALTH = ["infections", "liver_deaths", "qalys"]
_TOTALS = [
    "infections",
    "liver_deaths",
    "cost_total",
    "qalys",
    FIRST_YEAR_BUDGET.name,
    LONG_RUN_BUDGET.name,
]
_NAMES = [*_TOTALS, "net_benefit"]
_DRUG_PRICES = ("costs.drugs.", "costs.prison_drugs.", "generics.price_share")
_VALUES = ("costs.", "quality.", "economics.", *_DRUG_PRICES)
_AT_CENTRE = (
    "Every case starts from the centre of the ensemble of fits, so the errors here show simulation "
    "noise alone. A case that changes history is not fitted again."
)

Variant = tuple[dict[str, float], PrisonStudy]  # the values that are changed, and the study then


def _only_values_the_ledger(changed_keys: Iterable[str], study: PrisonStudy) -> bool:
    """Whether the engine's own processes never read these keys."""
    time, key = study.parameters.time, "treatment.cap.dollars"
    caps = [study.parameters_of(name).series(key, time.policy_years) for name in study.scenarios]
    if study.parameters.treatment.during_run_in:
        caps.append(study.parameters.series(key, range(time.start_year, time.policy_year)))
    capped = any(cap is not None for by_year in caps for cap in by_year)
    return all(
        key.startswith(_VALUES) and not (capped and key.startswith(_DRUG_PRICES))
        for _, key in (split_key(study, changed) for changed in changed_keys)
    )


def _evaluate(
    study: PrisonStudy, valuations: Sequence[PrisonStudy], replicate: int, model_class: ModelClass
) -> TaskResult:
    """Simulates once, and prices the ledgers under each of the valuations."""
    ledgers, rows = simulate(study, replicate, model_class), []
    for valuation in valuations:
        totals = dict(zip(SUMMARY_NAMES, price(ledgers, valuation)["totals"].T, strict=True))
        threshold = valuation.parameters.economics.willingness_to_pay
        benefit = threshold * totals["qalys"] - totals["cost_total"]
        rows.append([*(totals[name] for name in _TOTALS), benefit])
    return {"outcomes": np.array(rows).swapaxes(1, 2)}


def _outcomes(
    study: PrisonStudy, variants: Sequence[Variant], execution: Execution, model_class: ModelClass
) -> tuple[list[np.ndarray], int]:
    """Each variant's outcomes by replicate, scenario and outcome, and how many were simulated."""
    batches: dict[int, list[int]] = {0: []}  # the variant to simulate, and those to price from it
    for index, (values, _) in enumerate(variants):
        changed = [key for key, value in values.items() if value != value_at(study, key)]
        # A researcher's own rule may read any key, such as a price.
        reusable = not changed or (
            model_class is TapHCVModel and _only_values_the_ledger(changed, study)
        )
        batches.setdefault(0 if reusable else index, []).append(index)
    replicates = range(study.parameters.run.replicates_per_case)
    tasks = {
        f"case-{simulated}-{n}": partial(
            _evaluate, variants[simulated][1], [variants[p][1] for p in priced], n, model_class
        )
        for simulated, priced in batches.items()
        for n in replicates
    }
    results = iter(compute(tasks, execution, "Simulations"))
    outcomes: dict[int, np.ndarray] = {}
    for priced in batches.values():
        by_replicate = np.array([next(results)["outcomes"] for _ in replicates])
        outcomes |= zip(priced, by_replicate.swapaxes(0, 1), strict=True)
    return [outcomes[index] for index in range(len(variants))], len(batches)


def _of(outcomes: np.ndarray, name: str) -> np.ndarray:
    return outcomes[..., _NAMES.index(name)]


def _case_table(
    cases: Sequence[Case[Parameters]],
    outcomes: Sequence[np.ndarray],
    name: str,
    quantity: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> pd.DataFrame:
    """One outcome, or a `quantity` made from it, with a row for each case and scenario."""
    rows = []
    for case, values in zip(cases, outcomes, strict=True):
        for scenario, own in zip(case.study.scenarios, quantity(_of(values, name)).T, strict=True):
            mean, se = mean_of(own)
            rows.append({**case.labels, "scenario": scenario, "mean": mean, "mean_se": se})
    return pd.DataFrame(rows)


def _averted(by_scenario: np.ndarray) -> np.ndarray:
    return by_scenario[:, :1] - by_scenario


def _break_even(
    study: PrisonStudy, base: np.ndarray, at_fees: dict[str, np.ndarray], doubled: np.ndarray | None
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The tables of prices and of subscriptions, from the outcomes at other fees and prices."""

    def is_linear(outcomes: np.ndarray) -> bool:
        """A researcher's own rule may respond to a price."""
        return all((_of(base, name) == _of(outcomes, name)).all() for name in _HEALTH)

    totals = Totals(_of(base, "qalys"), _of(base, "cost_total"))
    by_fee = {name: _of(own, "cost_total") for name, own in at_fees.items() if is_linear(own)}
    dearer = _of(doubled, "cost_total") if doubled is not None and is_linear(doubled) else None
    prices = None if dearer is None else break_even_table(study, totals, dearer)
    return prices, subscription_table(study, totals, by_fee, dearer)


def one_way_analysis(
    study: PrisonStudy, ranges: Sequence[Range], execution: Execution, model_class: ModelClass
) -> OneWayFindings:
    given, study = study, at_centre(study)
    cases = one_way_cases(study, ranges)
    for case in cases:
        require_buildable(case.study, f"Range {case.parameter}")
    dearer, fees = doubled_prices(study), other_fees(study)
    linear = _only_values_the_ledger(dearer, study)  # or else the price changes who is treated
    variants = [(case.values, case.study) for case in cases]
    variants += [(each, with_moved(study, each)) for each in [*fees.values(), *[dearer] * linear]]
    outcomes, simulated = _outcomes(study, variants, prepared(study, execution), model_class)
    doubled = outcomes.pop() if linear else None
    outcomes, at_fees = outcomes[: len(cases)], dict(zip(fees, outcomes[len(cases) :], strict=True))
    break_even, subscriptions = _break_even(study, outcomes[0], at_fees, doubled)

    by_case = partial(_case_table, cases, outcomes)
    varied = [key for span in ranges for key in span.low]
    setup = setup_of(study, model_class, study.parameters.run.replicates_per_case, varied)
    clamps = clamps_among({f"{c.parameter}, {c.end}": c.study for c in cases[1:]}, study)
    return OneWayFindings(
        inputs=inputs_of(given),
        setup=replace(
            setup,
            notices=[
                *setup.notices,
                *notices_of(ranges),
                *clamps,
                *[_AT_CENTRE] * given["run.draw_parameters"],
            ],
        ),
        one_way=one_way_table(cases, outcomes, _NAMES),
        infections_averted=by_case("infections", _averted),
        liver_deaths_averted=by_case("liver_deaths", _averted),
        probability_cost_effective=by_case("net_benefit", share_of_best),
        prison_budget_year1=by_case(FIRST_YEAR_BUDGET.name),
        prison_budget_15y=by_case(LONG_RUN_BUDGET.name),
        break_even=break_even,
        break_even_subscription=subscriptions,
        ranges=sum(bool(span.low) for span in ranges),
        cases=len(cases),
        cases_simulated=simulated,
        ranges_file=ranges_text(ranges),
    )
