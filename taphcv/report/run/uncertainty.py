"""What a run says of its own uncertainty, if each replicate drew its parameters."""

import math

import pandas as pd

from taphcv.frames import records_of
from taphcv.report.blocks import Block, Chart, Paragraph, Table
from taphcv.report.common.bands import bands_chart
from taphcv.report.common.probabilistic_charts import acceptability
from taphcv.report.common.wording import counted, listed
from taphcv.report.run.reading import Run
from taphcv.report.run.tables import chance_cell
from taphcv.results.findings import Drawn

_NOISY = 0.3  # of the variance
_LABELS = {
    "infections": "Infections",
    "liver_deaths": "Liver deaths",
    "qalys": "QALYs",
    "cost_total": "Cost",
    "net_benefit": "Net benefit",
}
_HISTORY = {
    "Prisoners": ("prison", "population"),
    "Viraemia in prison": ("prison", "prevalence"),
    "New infections outside": ("community", "infections"),
    "Liver deaths outside": ("community", "liver_deaths"),
    "Courses in prison": ("prison", "treatments"),
    "Courses outside": ("community", "treatments"),
}


def _roughly(share: float) -> str:
    if math.isnan(share):
        return "\N{EN DASH}"
    tenths = round(10 * share)
    return {0: "under 5%", 10: "over 95%"}.get(tenths, f"about {10 * tenths}%")


def uncertainty_sentences(run: Run, drawn: Drawn) -> list[str]:
    if drawn.noise is None:
        return []
    sentences, name, outcome = [], run.comparator, "infections"
    if run.others:
        chances = {
            each: run.indicator(each, "chance_of_being_best").value for each in run.scenarios
        }
        ranked = sorted(filter(chances.__getitem__, chances), key=lambda each: -chances[each])
        shown = [f"{chance_cell(run, each)} for {each}" for each in ranked]
        sentences.append(f"The chance of being the best value is {listed(shown, most=5)}.")
        name = max(run.others, key=lambda each: run.indicator(each, "net_benefit").value)
        outcome = "net_benefit"
    sentences.append(
        "Brackets hold 95% uncertainty intervals, over the fits to history, prices and quality "
        "weights."
    )
    share = drawn.noise.set_index(["scenario", "outcome"])["noise_share"][name, outcome]
    if not math.isnan(share):
        sentences.append(
            f"Simulation noise is {_roughly(share)} of the variance in the "
            f"{_LABELS[outcome].lower()} of {name}."
            + " That widens the intervals and evens out the chances. More agents would reduce it, "
            "and more replicates would not." * bool(share > _NOISY)
        )
    return sentences


def uncertainty_blocks(run: Run, drawn: Drawn) -> list[Block]:
    if drawn.noise is None:
        return []
    shares = {(row.scenario, row.outcome): row.noise_share for row in records_of(drawn.noise)}
    table = Table(
        "The share of each variance that is only simulation noise",
        ["Scenario", *_LABELS.values()],
        [[name, *(_roughly(shares[name, each]) for each in _LABELS)] for name in run.scenarios],
        f"The first row is of totals, and the others of differences from it. The shares are rough: "
        f"they come from simulating {counted(drawn.repeats, 'replicate')} a second time. If noise "
        "is half of the variance, the interval would be 30% narrower without it. noise.csv "
        "has each interval without its noise.",
    )
    explained = Paragraph(
        f"Each of the {run.replicates} replicates drew one of the calibration's fits, and its own "
        "prices and quality weights. replicate_parameters.csv lists them. The intervals leave out "
        "errors in the model's structure, and changes that the future may bring."
    )
    curves = [acceptability(drawn.acceptability, run.willingness_to_pay, run.margin)]
    return [explained, *curves * bool(run.others), table]


def history_chart(run: Run, history: pd.DataFrame) -> Chart:
    """How the simulation arrives at the policy year."""
    margin = run.margin * history["mean_se"]
    rows = history.assign(
        model=history["mean"],
        model_low=history.get("mean_low", history["mean"] - margin),
        model_high=history.get("mean_high", history["mean"] + margin),
        **dict.fromkeys(["observed", "low", "high", "given"], math.nan),
    ).groupby(["setting", "outcome"])
    table = pd.concat(rows.get_group(key).assign(series=title) for title, key in _HISTORY.items())
    caption = "The years before the policy, as the model has them. history.csv has every outcome."
    return bands_chart("history", caption, table, "Model's mean")
