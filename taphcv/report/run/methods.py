"""What CHEERS 2022 asks a reader to be told: perspective, population, model and inputs."""

import re
from collections.abc import Iterator

import pandas as pd

from taphcv.outcomes.estimates import uncertainty_interval
from taphcv.report.blocks import Block, Row, Table
from taphcv.report.common.diagram import model_diagram
from taphcv.report.common.wording import counted, named
from taphcv.report.numbers import number, percent
from taphcv.report.run.reading import Run
from taphcv.results.findings import RunFindings

_CARRIED, _PAPERS_TABLE = re.compile(r"Carried over from \w+\. "), re.compile(r"^(eTable|S1\.)")
_INPUTS = {
    "Testing in prison": {
        "screening.who": "Who is offered a test",
        "screening.pathway": "Tests",
        "screening.uptake.risk_based": "Uptake, if risk-based",
        "screening.uptake.opt_out": "Uptake, if all are offered",
        "screening.completion.two_step": "RNA test at a second visit",
        "jails.share": "Prisoners in local jails",
    },
    "Treatment": {
        "treatment.min_stage": "Lowest stage",
        "treatment.min_months_to_serve": "Months left to serve, over",
        "treatment.eligible.prison": "Eligible in prison",
        "treatment.start_probability.prison": "Start each month in prison",
        "treatment.start_probability.community": "Start each month outside",
        "treatment.interrupted_at_release": "Courses that release ends",
        "regimens.pangenotypic.cure": "Cure by a pangenotypic course",
    },
    "Prices": {
        "costs.drugs.pangenotypic": "A pangenotypic course",
        "costs.prison_drugs.per_course": "The prisons' own price",
        "costs.tests.antibody": "Antibody test",
        "costs.tests.rna": "RNA test",
        "costs.management.f0": "A year of care at F0",
        "costs.management.f4": "A year of cirrhosis",
        "costs.management.dc": "A year of decompensation",
        "costs.management.hcc": "A year of liver cancer",
    },
    "Quality of life, as a share of full health": {
        "quality.f0_f1": "Infected, F0 or F1",
        "quality.f4": "Infected, with cirrhosis",
        "quality.dc": "Decompensation",
        "quality.cured_f0_f1": "Cured at F0 or F1",
    },
}


def _in_unit(value: float, unit: str) -> str:
    if unit.startswith("dollars"):
        return f"${value:,.0f}" if value < 1000 else f"${float(f'{value:.3g}'):,.0f}"
    return f"{100 * value:.3g}%" if unit.startswith("pro") else f"{value:.3g}"


def _input_rows(run: Run, findings: RunFindings) -> Iterator[Row]:
    values, drawn = run.in_force, findings.drawn
    draws = drawn.replicate_parameters if drawn and run.replicates > 1 else pd.DataFrame()
    for heading, keys in _INPUTS.items():
        yield [heading]
        for key, label in keys.items():
            if (value := values.by_year(run.comparator, key).get(run.first_year)) is None:
                continue
            row, is_word = values.rows[key], str(value)[0].isalpha()
            varied = ""
            if key in draws and key not in values.changed_keys(run.comparator):
                ends = [float(f"{end:.2g}") for end in uncertainty_interval(draws[key])]
                varied = " to ".join(_in_unit(end, row.unit) for end in ends)
            note = _PAPERS_TABLE.sub(r"He et al. 2016, \g<0>", _CARRIED.sub("", row.note), 1)
            source = ": ".join(filter(None, [row.source, note]))
            if key in values.changed_keys(run.comparator):
                source = "The comparator's own"
            yield [label, value if is_word else _in_unit(float(value), row.unit), varied, source]


def _population(run: Run, findings: RunFindings) -> str:
    text = f"All residents of {findings.setup.place}, in prison and outside, and those born later."
    people, men, injectors, prevalence = (
        run.today(outcome) for outcome in ("population", "men", "active_injectors", "prevalence")
    )
    if not (people and men and injectors and prevalence and people.value):
        return text
    return (
        f"{text} At the end of {run.first_year - 1} the model has "
        f"{number(people.value, people.se)} prisoners. About {men.value / people.value:.0%} are "
        f"men, about {injectors.value / people.value:.0%} inject drugs, and "
        f"{prevalence.stated(percent)} carry the virus."
    )


def _study_table(run: Run, findings: RunFindings) -> Table:
    inputs = findings.inputs
    uncertainty = (
        "Each replicate draws its own parameters, and intervals are the middle 95% of the "
        "replicates."
        if run.is_drawn
        else "Simulation noise alone. taphcv psa varies the parameters."
    )
    rows = [
        ["Population", _population(run, findings)],
        [
            "Perspective",
            "The health-care sector. The prisons pay for what happens inside, and for linkage. "
            "Health care outside, such as Medicaid, pays for the rest.",
        ],
        ["Comparator", f"{named(run.comparator)}. {inputs.description_of(run.comparator)}"],
        ["Time horizon", f"{counted(run.years, 'year')}, from January {run.first_year}."],
        [
            "Money",
            f"US dollars of {inputs.dollar_year}. Costs and QALYs are discounted at "
            f"{100 * inputs.discount_rate:.3g}% a year, but budget impact is not.",
        ],
        [
            "Health",
            "QALYs multiply the weights of age, injecting and liver disease. Life-years, cures, "
            "infections and deaths are counted beside them.",
        ],
        [
            "Model",
            "Individual people, month by month, with transmission. All scenarios share their "
            "random numbers.",
        ],
        ["Uncertainty", uncertainty],
        ["Subgroups", "Prison and community. Effects by race and income are not modelled."],
    ]
    note = "These follow CHEERS 2022. Funding and interests are for the authors to add."
    return Table("What was studied", ["Item", "In this study"], rows, note, text_columns=2)


def methods_blocks(run: Run, findings: RunFindings) -> list[Block]:
    inputs = Table(
        f"The main inputs in force under {named(run.comparator)} in {run.first_year}",
        ["Input", "Value", "Drawn from", "Source"],
        list(_input_rows(run, findings)),
        "The range holds 95% of the replicates' draws. parameters.csv has every input.",
        text_columns=4,
    )
    return [_study_table(run, findings), model_diagram(), inputs]
