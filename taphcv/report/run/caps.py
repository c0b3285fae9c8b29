"""Whether a scenario's cap on treatment is ever reached, and what limits treatment if it is not."""

import tomllib
from functools import lru_cache, reduce
from typing import Any

from taphcv.parameters.by_year import ByYear, laid_over, parsed
from taphcv.parameters.fields import NONE
from taphcv.report.common.wording import listed
from taphcv.report.numbers import dollars, number
from taphcv.report.run.reading import Run

_COURSES, _DOLLARS, _PRIORITY = (
    f"treatment.cap.{key}" for key in ("courses", "dollars", "priority")
)


_document = lru_cache(maxsize=1)(tomllib.loads)


def _written(document: dict[str, Any], key: str) -> Any:
    value = reduce(lambda table, name: table.get(name, {}), key.split("."), document)
    return value.get("value", value) if isinstance(value, dict) else value


def _caps(run: Run, name: str, key: str) -> dict[int, float]:
    """The cap in each year that has one."""
    years, text = range(run.first_year, run.last_year + 1), run.value(name, key)
    value: Any = text
    if " " in text:  # a table of years in words, whose figures are in the study file
        document = _document(run.study_file)
        value, own = _written(document, key), _written(document["scenarios"][name], key)
        value = parsed(value if own == {} else laid_over(own, value))
    if isinstance(value, ByYear):
        table = value.mapped(lambda cap, _: None if str(cap).casefold() == NONE else float(cap))
        return {year: cap for year in years if (cap := table.at(year)) is not None}
    return {} if str(value).casefold() == NONE else dict.fromkeys(years, float(value))


def has_cap(run: Run, name: str) -> bool:
    return any(_caps(run, name, key) for key in (_COURSES, _DOLLARS))


def _is_free(run: Run, name: str) -> bool:
    """Whether no year's cap, in any replicate, is ever used up."""
    if not has_cap(run, name):
        return True
    return run.has("cap_refusals") and not run.yearly(name, "cap_refusals")["mean"].any()


def never_reached(run: Run) -> list[str]:
    return [name for name in run.scenarios if has_cap(run, name) and _is_free(run, name)]


def differ_in_unreached_caps_alone(run: Run, first: str, second: str) -> bool:
    keys = run.changed_keys(first) | run.changed_keys(second)
    differing = {key for key in keys if run.value(first, key) != run.value(second, key)}
    only_caps = bool(differing) and differing <= {_COURSES, _DOLLARS, _PRIORITY}
    return only_caps and _is_free(run, first) and _is_free(run, second)


def _use(run: Run, name: str) -> str:
    uses = []
    for key, outcome in [(_DOLLARS, "cost_treatment"), (_COURSES, "treatments")]:
        if caps := _caps(run, name, key):
            by_year = run.yearly(name, outcome).set_index("year")["mean"]
            used, cap = max((by_year[year], cap) for year, cap in caps.items())
            uses.append(
                f"spend {dollars(used)} of {dollars(cap)} on drugs"
                if key == _DOLLARS
                else f"start {number(round(used))} of {number(round(cap))} courses"
            )
    return listed(uses)


def _limits(run: Run, name: str) -> str:
    infected, diagnosed, on_course, too_late, waiting = (
        run.yearly(name, stock)["mean"].sum()
        for stock in ("infected", "diagnosed", "on_treatment", "too_near_release", "waiting_list")
    )
    untreated = infected - on_course
    if untreated <= 0:
        return "Nobody in prison is left to treat."
    reasons = {
        "are undiagnosed (screening)": infected - diagnosed,
        "are too near release (treatment.min_months_to_serve)": too_late,
        "are eligible but have yet to start (treatment.start_probability.prison)": waiting,
        "are not eligible (treatment.eligible.prison, their stage, or a failed course)": (
            diagnosed - on_course - too_late - waiting
        ),
    }
    shares = sorted(((count / untreated, why) for why, count in reasons.items()), reverse=True)
    said = listed([f"{share:.0%} {why}" for share, why in shares if share >= 0.005])
    return (
        "Other things limit treatment. Of the infected prisoners who are not on a course at the "
        f"years' ends, about {said}."
    )


def cap_sentences(run: Run) -> list[str]:
    """Says which caps are never reached, and what holds treatment back instead."""
    names = never_reached(run)
    if not names:
        return []
    name = run.best if run.best in names else names[0]
    effect = "More money or courses would not help there."
    if delayed := [name for name in names if run.yearly(name, "cap_delays")["mean"].any()]:
        effect = (
            f"It is released a twelfth at a time, though, which delays some courses in "
            f"{listed(delayed)}."
        )
    return [
        f"The cap was never reached in {listed(names)}. {effect} In their busiest year, the "
        f"prisons of {name} {_use(run, name)}. {_limits(run, name)}"
    ]
