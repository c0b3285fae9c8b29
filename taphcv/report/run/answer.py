"""A run's answer in a few sentences, computed from its tables."""

from collections.abc import Callable
from functools import partial

from taphcv.report.common.wording import all_named, counted, listed, named
from taphcv.report.numbers import dollars, number, percent
from taphcv.report.run.caps import cap_sentences, differ_in_unreached_caps_alone
from taphcv.report.run.reading import Reading, Run
from taphcv.report.run.uncertainty import on_average, uncertainty_paragraphs
from taphcv.results.findings import Drawn

_SE = "SE is the standard error that comes from simulation noise."


def _on_brackets(run: Run) -> str:
    return f" {run.brackets if run.is_drawn else _SE}" * (run.replicates > 1)


def _more_or_less(
    change: Reading, more: str, less: str, same: str, show: Callable[..., str] = number
) -> str:
    """One of three wordings, by the sign. The size goes in place of its braces."""
    wording = same if change.value == 0 else more if change.value > 0 else less
    return wording.format((change if change.value > 0 else -change).stated(show))


def _prevented(change: Reading, noun: str) -> str:
    if change.is_drawn and change.low < 0 < change.high:
        return f"changes {noun} by {change.stated(partial(number, signed=True))}"
    return _more_or_less(
        change, f"adds {{}} {noun}", f"prevents {{}} {noun}", f"prevents no {noun}"
    )


def _effects(run: Run, name: str) -> str:
    infections = _prevented(run.change(name, "infections"), "infections")
    deaths = _prevented(run.change(name, "liver_deaths"), "liver deaths")
    qalys = _more_or_less(
        run.change(name, "qalys"), "gains {} QALYs", "loses {} QALYs", "gains no QALYs"
    )
    text = (
        f"Over {counted(run.years, 'year')} and against {named(run.comparator)}, {named(name)} "
        f"{listed([infections, deaths, qalys])}."
    )
    if run.is_drawn and (again := run.change(name, "reinfections")).value > 0:
        others = _more_or_less(
            run.change(name, "infections_before_any_cure"), "{} more", "{} fewer", "no fewer"
        )
        text += (
            f" The cured can be infected again: there are {again.stated()} more reinfections, and "
            f"{others} infections in everybody else."
        )
    if run.has("injecting_deaths") and (spared := -run.change(name, "injecting_deaths")).low > 0:
        text += f" It also prevents {spared.stated()} deaths from injecting."
    outside = run.indicator(name, "infections_share_outside")
    averted = run.change(name, "infections")
    is_prevented = averted.high < 0 if run.is_drawn else run.is_clear(averted)
    if averted.value < 0 and is_prevented and 0 <= outside.value <= 1:
        text += f" Of the infections prevented, {outside.stated(percent)} are outside prison."
    return text


def _who_pays(run: Run, name: str) -> str:
    """A net saving is never said without the prisons' own bill."""
    prisons, outside, both = (
        _more_or_less(run.change(name, f"cost_total{payer}"), more, less, same, dollars)
        for payer, more, less, same in [
            ("_prison", "pay {} more", "save {}", "pay the same"),
            ("_community", "pays {} more", "saves {}", "pays the same"),
            ("", "a net cost of {}", "a net saving of {}", "no net cost"),
        ]
    )
    return (
        f"Over those years the prisons {prisons}, and health care outside {outside}. For the two "
        f"together that is {both}, all discounted."
    )


def _first_year(run: Run, name: str) -> str:
    budget = run.level(name, "prison_budget_year1").stated(dollars)
    text = f"In the first year, {named(name)} costs the prisons {budget} for hepatitis C"
    if name == run.comparator:
        return f"{text}."
    change = _more_or_less(
        run.change(name, "prison_budget_year1"),
        "{} more than",
        "{} less than",
        "the same as",
        dollars,
    )
    return f"{text}, which is {change} {named(run.comparator)}."


def _is_alike(run: Run, name: str) -> bool:
    """A cap is released month by month, so even one that is never reached can delay a course."""
    gap = run.indicator(name, "net_benefit_against_best")
    is_noise = not run.is_clear(gap) if run.replicates > 1 else gap.value == 0
    return is_noise and differ_in_unreached_caps_alone(run, name, run.best)


def _doubt(run: Run) -> tuple[str, str]:
    """A few words for the headline, and the sentences that explain them."""
    if run.replicates == 1:
        return ", on one replicate alone", (
            "One replicate cannot show how much of this is simulation noise, so the ranking may be "
            "chance. Run more replicates before relying on it."
        )
    gaps = {
        name: run.indicator(name, "net_benefit_against_best")
        for name in run.scenarios
        if name != run.best
    }
    tied = [name for name in gaps if gaps[name].value == gaps[name].se == 0]
    alike = [name for name in gaps if name not in tied and _is_alike(run, name)]
    rivals = sorted(gaps.keys() - {*tied, *alike}, key=lambda name: (-gaps[name].value, name))
    close = [name for name in rivals if not run.is_clear(gaps[name])]
    sentences = []
    if tied:
        sentences.append(f"In every replicate, {all_named([run.best, *tied])} do equally well.")
    if alike:
        sentences.append(
            f"{all_named([run.best, *alike])} differ only in caps that are never reached, and so "
            "do about equally well."
        )
    if rivals:
        nearest = (close or rivals)[0]
        lead = (-gaps[nearest]).stated(dollars)
        sentences.append(
            f"Simulation noise leaves the choice in doubt: {all_named(close)} could be as good. "
            f"The lead over {named(nearest)} in net benefit is {lead}. More agents or replicates "
            "would narrow the error, and --precision adds replicates until it is narrow enough."
            if close
            else "Simulation noise does not put the choice in doubt: the lead in net benefit over "
            f"the next best, {named(nearest)}, is {lead}."
        )
    caveat = ", but not clearly so" if close else ", in a tie" if tied or alike else ""
    return caveat, " ".join([*sentences, _SE])


def _lone_answer(run: Run, on_intervals: list[str]) -> list[str]:
    name = run.comparator
    infections, deaths = (run.level(name, key).stated() for key in ("infections", "liver_deaths"))
    return [
        f"Under {named(name)} there are {infections} new infections and {deaths} liver deaths in "
        f"{counted(run.years, 'year')}, in prison and outside.",
        _first_year(run, name),
        *cap_sentences(run),
        "The study has one scenario, so nothing is compared. Add another to see what it changes."
        + _on_brackets(run) * (not on_intervals),
        *on_intervals,
    ]


def answer(run: Run, drawn: Drawn | None = None) -> list[str]:
    on_intervals = uncertainty_paragraphs(run, drawn) if drawn else []
    if not run.others:
        return _lone_answer(run, on_intervals)
    caps = cap_sentences(run)
    if caps and all(_is_alike(run, name) for name in run.scenarios if name != run.best):
        headline = "The scenarios do about equally well, because their caps are never reached."
        errors = _on_brackets(run)
        return [headline, *caps, _first_year(run, run.comparator) + errors]
    caveat, doubt = _doubt(run)
    if on_intervals:
        caveat = on_average(run)
    headline = (
        f"At ${run.willingness_to_pay:,.0f} for a year of life in full health (a QALY), the best "
        f"value is {named(run.best)}{caveat}."
    )
    effects = _effects(run, run.leader)
    if run.best == run.comparator:
        effects = (
            f"That is the comparator, and the nearest alternative is {named(run.leader)}. {effects}"
        )
    money = f"{_who_pays(run, run.leader)} {_first_year(run, run.leader)}"
    return [headline, effects, money, *caps, *(on_intervals or [doubt])]
