"""What a run says of its own uncertainty, if each replicate drew its parameters."""

from taphcv.outcomes.estimates import FEWEST_DRAWS
from taphcv.report.blocks import Block, Paragraph, Table
from taphcv.report.common.probabilistic_charts import acceptability
from taphcv.report.common.wording import all_named, named, per_qaly
from taphcv.report.numbers import MILLION, dollars
from taphcv.report.run.noise import Noise
from taphcv.report.run.reading import Run
from taphcv.report.run.tables import chance_cell
from taphcv.results.findings import Drawn


def choice_table(run: Run) -> Table:
    rows = [
        [name, run.indicator(name, "net_benefit").cell(scale=MILLION), chance_cell(run, name)]
        for name in run.scenarios
    ]
    headers = ["Scenario", "Net benefit, $ million", "Chance of being best"]
    return Table(f"The best value at {per_qaly(run.willingness_to_pay)}", headers, rows)


def on_average(run: Run) -> str:
    """What follows the name of the best scenario."""
    return f" on average, and its chance of being the best is {chance_cell(run, run.best)}"


def _rival(run: Run) -> tuple[str | None, list[str]]:
    """The next best scenario, and any that tie with the best."""
    gaps = {name: run.indicator(name, "net_benefit_against_best") for name in run.scenarios}
    tied = [name for name, gap in gaps.items() if gap.value == gap.se == 0]
    rivals = [name for name in gaps if name not in tied]
    return max(rivals, key=lambda name: gaps[name].value, default=None), tied


def _on_choice(run: Run) -> list[str]:
    (rival, tied), said = _rival(run), []
    if len(tied) > 1:
        said.append(f"In every replicate, {all_named(tied)} do equally well, and share the chance.")
    if rival:
        lead = -run.indicator(rival, "net_benefit_against_best")
        said.append(
            f"The next best is {named(rival)}, whose chance is {chance_cell(run, rival)}. The lead "
            f"over it in net benefit is {lead.stated(dollars)}."
        )
    chances = {name: run.indicator(name, "chance_of_being_best").value for name in run.scenarios}
    likeliest = max(chances, key=chances.__getitem__)
    if chances[likeliest] > chances[run.best]:
        said.append(f"{named(likeliest)} is best most often, but gains less on average.")
    return said


def _sources(run: Run) -> str:
    return "the fits to history, " * run.has_ensemble + "prices, quality weights and uptake"


def uncertainty_paragraphs(run: Run, drawn: Drawn) -> list[str]:
    """How sure the choice is, and then what the intervals mean and how much of them is noise."""
    if drawn.noise is None:
        return []
    meaning = [f"Brackets hold 95% uncertainty intervals, over {_sources(run)}."]
    if run.replicates < FEWEST_DRAWS:
        meaning.append(f"With only {run.replicates} replicates, they are too narrow.")
    noise = Noise(run, drawn.noise, drawn.repeats).sentences(run.leader, _rival(run)[0])
    return [" ".join(said) for said in (_on_choice(run), [*meaning, *noise]) if said]


def uncertainty_blocks(run: Run, drawn: Drawn) -> list[Block]:
    if drawn.noise is None:
        return []
    fit = "one of the calibration's fits, and " * run.has_ensemble
    explained = Paragraph(
        f"Each of the {run.replicates} replicates drew {fit}its own prices, quality weights, and "
        "uptake and effects of the policies. replicate_parameters.csv lists them. The figures are "
        "means over the replicates, and all scenarios share each draw, so a difference is surer "
        "than two overlapping intervals suggest. The intervals leave out errors in the model's "
        "structure, and changes that the future may bring."
    )
    curves = [acceptability(drawn.acceptability, run.willingness_to_pay, run.margin)]
    return [explained, *curves * bool(run.others), Noise(run, drawn.noise, drawn.repeats).table()]
