"""What a reader of the results should know about a study that is valid but may mislead."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from taphcv.analyses.year_notices import on_years
from taphcv.engine.drug_prices import course_prices
from taphcv.engine.processes.history import counts_in
from taphcv.engine.states import Setting
from taphcv.errors import nearest
from taphcv.outcomes.estimates import mean_of
from taphcv.parameters.loading import PrisonStudy, load
from taphcv.parameters.observed import is_for_today
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.care import Cap, Screening
from taphcv.parameters.states import all_states, caveats, state_names
from taphcv.uncertainty.keys import scenario_key, split_key, value_at

_FEWEST_AGENTS_UNDER_A_CAP = 20
_FEWEST_PRISONERS = 500
_STATE_TOLERANCE = 0.05
_LOWEST_LIKELY_PRICE = 50
_FEE = "costs.prison_drugs.subscription"
_PROGRAMME_COSTS = ("costs.staff.per_year", "costs.start_up")
_COURSE_PRICES = ("costs.drugs.", "costs.prison_drugs.per_course", "costs.prison_drugs.discount")


def _on_population(study: PrisonStudy) -> Iterator[str]:
    parameters = study.parameters
    if parameters.agents < parameters.run.agents:
        yield f"There are only {parameters.agents:,} residents, so each is one agent."
    prisoners = parameters.population.prisoners / parameters.people_per_agent
    if 0 < prisoners < _FEWEST_PRISONERS and parameters.people_per_agent > 1:
        yield (
            f"Only {prisoners:,.0f} agents start in prison, so differences between scenarios are "
            "noisy. Use more agents."
        )
    for state in all_states():
        if state.name == parameters.population.name:
            yield from caveats(state, study)


def _on_reach(study: PrisonStudy, varied: Iterable[str]) -> Iterator[str]:
    """Keys that may not apply where the user expects."""
    usual = study.parameters.screening
    if usual.established and (usual.start_year or usual.years):
        yield (
            "screening.established is true, so the study's screening also goes on before "
            "screening.start_year and after screening.years. Set it to false to stop that."
        )
    time, prevalence = study.parameters.time, study.entries["baseline.prison_prevalence"]
    is_own = prevalence.origin and prevalence.source != "fitted" and not is_for_today(study)
    if time.run_in_years and is_own and study["baseline.prison_prevalence"] is not None:
        yield (
            f"baseline.prison_prevalence holds in January {time.start_year}, and will have changed "
            f"by {time.policy_year}, when the policies start. To give it for then, set "
            f"time.start_year = {time.policy_year}."
        )
    for key in _PROGRAMME_COSTS:
        if study[key] and len(study.scenarios) > 1:
            yield (
                f"{key} is paid in every scenario, the comparator included. For the cost of a new "
                "programme, set it under that scenario."
            )
    on_command_line = [key for key, entry in study.entries.items() if entry.origin == "--set"]
    for key in on_command_line:
        if names := ", ".join(name for name, own in study.scenarios.items() if key in own):
            yield f"Changing {key} does not reach the scenarios that set their own: {names}."
    if any(split_key(study, key)[1].startswith(_COURSE_PRICES) for key in varied):
        fees = {name: value_at(study, scenario_key(name, _FEE)) for name in study.scenarios}
        if names := ", ".join(name for name, fee in fees.items() if fee is not None):
            yield (
                f"A range on the price of a course does not change the yearly fee in {names}. "
                "For that, give costs.prison_drugs.subscription a range."
            )
    for name, in_preset in load(preset=study.preset).scenarios.items():
        own = study.scenarios.get(name, {})
        if keys := ", ".join(key for key in own if key not in in_preset):
            yield (
                f"{keys}: set for the scenario {name} alone. To set a key for all scenarios, "
                "write it above the first [scenarios] table."
            )


def _has_a_moment(screening: Screening) -> bool:
    return bool(
        screening.sweep
        or screening.at_intake
        or screening.every_months
        or screening.months_before_release
    )


def _on_cap(cap: Cap, course: float, scale: float) -> str:
    affordable = cap.dollars / course if cap.dollars and course else math.inf
    courses = min(cap.courses or math.inf, affordable)
    if affordable < 1:
        return f"a cap of ${cap.dollars:,.0f} buys no course. For 8 million, write 8_000_000."
    if scale > 1 and courses / scale < _FEWEST_AGENTS_UNDER_A_CAP:
        return (
            f"one agent stands for {scale:,.0f} people, so the cap pays for only "
            f"{courses / scale:.1f} agents a year, and rounding down leaves part of it unused. "
            "Use more agents."
        )
    return ""


def _on_price(price: float | None) -> str:
    if price and price < _LOWEST_LIKELY_PRICE:
        return f"a course costs ${price:g}. For {price:g} thousand, write {1000 * price:_.0f}."
    return ""


def _on_policy(parameters: Parameters) -> Iterator[str]:
    years = parameters.time.policy_years
    each_year = [parameters.in_year(year) for year in years]
    offered = [own.screening for own in each_year if own.screening.who != "nobody"]
    too_late = (parameters.screening.start_year or 0) > years[-1]
    if offered and (too_late or not any(map(_has_a_moment, offered))):
        yield "screening never takes place. Check screening.start_year, sweep and at_intake."
    courses = course_prices(parameters, Setting.PRISON, np.array(years))
    on_prices = [_on_price(own.costs.prison_drugs.per_course) for own in each_year]
    on_caps = [
        _on_cap(own.treatment.cap, course, parameters.people_per_agent)
        for own, course in zip(each_year, courses, strict=True)
    ]
    for texts in (on_prices, on_caps):
        if text := next(filter(None, texts), ""):
            yield text if text == texts[0] else f"in {years[texts.index(text)]}, {text}"


def notices_on(study: PrisonStudy, varied: Iterable[str] = ()) -> list[str]:
    """`varied` are the keys that an analysis changes."""
    scenarios_by_text: dict[str, list[str]] = {}
    for name in study.scenarios:
        for text in _on_policy(study.parameters_of(name)):
            scenarios_by_text.setdefault(text, []).append(name)
    on_policies = [f"In {', '.join(names)}: {text}" for text, names in scenarios_by_text.items()]
    return [
        *_on_population(study),
        *_on_reach(study, varied),
        *on_policies,
        *on_years(study, load(preset=study.preset)),
    ]


def on_borrowed_covariance(study: PrisonStudy, drawn: Iterable[str]) -> list[str]:
    """For keys that are drawn from a calibration which fitted other values than the study's."""
    preset, fit = load(preset=study.preset), study.parameters.calibration.uncertainty
    is_presets = fit == preset.parameters.calibration.uncertainty
    changed = [
        key
        for key in drawn
        if key in fit.keys
        and (study[key] != preset[key] if is_presets else study.entries[key].source != "fitted")
    ]
    notice = (
        f"{', '.join(changed)}: drawn around the study's value, but with the relative spread and "
        "the correlations of a calibration that found another. For a spread of your own, give a "
        "range with --ranges, or calibrate again."
    )
    return [notice] if changed else []


def on_prison_size(study: PrisonStudy, prisoners: np.ndarray) -> list[str]:
    """For a state whose prisons do not keep their size. `prisoners` is by replicate and year."""
    population, time = study.parameters.population, study.parameters.time
    key, size = "population.prisoners", float(population.prisoners)
    if latest := counts_in(study.parameters, time.policy_year - 1)["history.prisoners"]:
        key, size, prisoners = "history.prisoners", latest, prisoners[:, time.run_in_years :]
    mean, se = mean_of(prisoners.mean(axis=1))
    if population.name not in state_names() or not size:
        return []
    if not abs(mean - size) > _STATE_TOLERANCE * size + 2 * se:
        return []
    fix = (
        f"{'lower' if mean > size else 'raise'} incarceration.time_served_factor."
        if latest
        else "fit them again with `taphcv init --state`, and copy its keys under incarceration "
        "into this study. A file that an earlier release wrote needs this."
    )
    return [
        f"The prisons hold {mean / size - 1:+.0%} against {key} on average, so their counts and "
        f"costs are off by about as much. Unless you meant that, {fix}"
    ]


def _are_alike(first: Parameters, second: Parameters) -> bool:
    """In the years of the policy, before which a scenario's values play no part."""
    years = first.time.policy_years
    return dict(first) == dict(second) and all(
        first.series(key, years) == second.series(key, years)
        for key in {*first.tables, *second.tables}
    )


def on_empty_scenarios(study: PrisonStudy) -> list[str]:
    """For scenarios that are the comparator again, as one with a misspelt name is."""
    comparator, *others = study.scenarios
    notices = []
    for name in others:
        if _are_alike(study.parameters_of(name), study.parameters_of(comparator)):
            meant = nearest(
                name, load(preset=study.preset).scenarios.keys() - study.scenarios.keys()
            )
            hint = f" Did you mean the preset's {meant}?" if meant else ""
            notices.append(f"The scenario {name} does not differ from {comparator}.{hint}")
    return notices
