"""What every report on the prison model says about it: the setting, and the model's limits."""

from taphcv.report.blocks import Bullets, Section
from taphcv.report.common.wording import counted
from taphcv.results.findings import PrisonFindings

DECIMALS = 9  # below this, a mean of differences that cancel is only rounding

_LIMITS = [
    "These are projections for comparing policies, not forecasts. Differences between scenarios "
    "are more reliable than totals.",
    "Standard errors and Monte Carlo intervals show simulation noise only. Uncertainty intervals "
    "add that of the inputs that were drawn, which is usually larger. Neither covers the model's "
    "structure. taphcv sensitivity and taphcv psa vary more of the inputs.",
    "Transmission, injecting and imprisonment are fitted to national figures. Partners are "
    "drawn afresh each month, with no lasting networks.",
    "There is one prison system and one community. People in jail are left out, unless they are "
    "the state's prisoners. So are race, HIV and migration.",
    "A state's study uses national values wherever it gives none of its own.",
    "Costs are those of health care. Lost work and custody are left out, and so are staff and "
    "start-up unless the study gives them. Drug prices that are really paid are confidential.",
    "The model builds on He et al. (2016), with some values corrected or fitted again. taphcv "
    "validate holds it against that paper, and against outcomes that it was never fitted to.",
]


def limits() -> Section:
    return Section("Limits of the model", [Bullets(_LIMITS)])


def scale(findings: PrisonFindings) -> str:
    setup = findings.setup
    return (
        f"{setup.place}, from the preset {findings.inputs.preset}. {setup.population:,} people at "
        "the start, as "
        f"{setup.agents:,} agents, {counted(setup.replicates, 'replicate')}."
    )


def subtitle(findings: PrisonFindings) -> str:
    """The scale of the simulation, with its years and its dollars."""
    setup, inputs = findings.setup, findings.inputs
    return (
        f"{scale(findings)} Years {setup.policy_year} to {setup.last_year}. Costs in "
        f"{inputs.dollar_year} US dollars, discounted at {100 * inputs.discount_rate:.3g}% a year."
    )
