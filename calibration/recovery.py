"""Do an ensemble's intervals cover the truth, when the model itself made the targets?

One shipped member is taken as the truth, with observation factors from their priors. Its measures,
with noise as wide as the shipped intervals, replace the preset's targets. The calibration then
starts from the prior.
"""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import taphcv
from taphcv.analyses.preflight import prepared
from taphcv.analyses.replicates import run_each
from taphcv.calibration.covariance import Z_95
from taphcv.calibration.ensemble import Fitting
from taphcv.calibration.ensemble_record import calibrate
from taphcv.calibration.targets import EnsembleProblem, read_problem
from taphcv.execution.workers import Execution
from taphcv.outcomes.estimates import quantiles, standard_error
from taphcv.parameters.loading import PrisonStudy, with_run_settings
from taphcv.uncertainty.members import as_fitted
from taphcv.uncertainty.replicates import at_centre

TRUTH_SEED_OFFSET = 5000
EFFECTS = {
    "Infections averted": ("infections", -1),
    "Liver deaths averted": ("liver_deaths", -1),
    "QALYs gained": ("qalys", 1),
}


def made_targets(
    fitting: Fitting, truth: Mapping[str, float], replicates: int, rng: np.random.Generator
) -> EnsembleProblem:
    found = fitting.predict([truth] * replicates, "The truth", TRUTH_SEED_OFFSET)
    observations = []
    for one, true in zip(fitting.problem.observations, found["predicted"].mean(0), strict=True):
        if one.is_fitted:
            if not true > 0:
                raise taphcv.InputError(f"The truth has no {one.name}. Use more --agents.")
            reach = np.sqrt(one.high / one.low)
            value = true * reach ** (rng.standard_normal() / Z_95)
            observations.append(replace(one, value=value, low=value / reach, high=value * reach))
    return replace(fitting.problem, observations=observations, text="")


def effects(
    study: PrisonStudy, fits: Sequence[Mapping[str, float]], execution: Execution
) -> dict[str, np.ndarray]:
    """The second scenario's, in one replicate of each fit. Prices and weights are not drawn."""
    studies = [study.with_values(as_fitted(values)) for values in fits]
    found = run_each(studies, execution, taphcv.TapHCVModel)
    return {
        label: sign * np.diff(found.total(name))[:, 0] for label, (name, sign) in EFFECTS.items()
    }


def row(
    kind: str, name: str, truth: float, members: np.ndarray, se: float = 0
) -> dict[str, object]:
    low, median, high = quantiles(members, [0.025, 0.5, 0.975])
    return {
        "kind": kind,
        "quantity": name,
        "truth": truth,
        "truth_se": float(f"{se:.2g}"),
        "median": median,
        "low_95": low,
        "high_95": high,
        "covered": low <= truth <= high,
    }


def recover(options: argparse.Namespace) -> pd.DataFrame:
    study = with_run_settings(taphcv.load(preset=options.preset), options.agents, seed=options.seed)
    ensemble = study.parameters.calibration.ensemble
    problem = read_problem(None, study, options.members)
    if not (isinstance(problem, EnsembleProblem) and ensemble.members):
        raise taphcv.InputError(f"{options.preset} has no ensemble. Choose another --preset.")
    if not 0 <= options.member < len(ensemble.members):
        raise taphcv.InputError(f"--member: give 0 to {len(ensemble.members) - 1}.")
    comparator, *policies = study.scenarios
    if options.policy not in policies:
        raise taphcv.InputError(f"--policy: choose from {', '.join(policies)}.")
    if options.rounds:
        settings = problem.settings.model_copy(update={"rounds": options.rounds})
        problem = replace(problem, settings=settings)
    study = at_centre(study).with_values({"scenarios": [comparator, options.policy]})
    execution = prepared(study, Execution(options.jobs, progress=True))

    rng = np.random.default_rng([study["run.seed"], options.member])
    values = dict(zip(ensemble.keys, ensemble.members[options.member], strict=True))
    factors = {name: float(one.at(rng.normal())) for name, one in problem.factors.items()}
    fitting = Fitting(study, problem, execution, taphcv.TapHCVModel)
    problem = made_targets(fitting, values | factors, options.truth_replicates, rng)
    members = calibrate(study, problem, execution, taphcv.TapHCVModel).members

    keys = [one.key for one in problem.free]
    fitted = effects(study, members[keys][: options.effect_members].to_dict("records"), execution)
    apart = study.with_values({"run.seed": study["run.seed"] + TRUTH_SEED_OFFSET})
    true = effects(apart, [values] * options.truth_replicates, execution)
    return pd.DataFrame(
        [
            *(row("parameter", key, values.get(key, study[key]), members[key]) for key in keys),
            *(row("factor", name, value, members[name]) for name, value in factors.items()),
            *(
                row(options.policy, name, own.mean(), fitted[name], standard_error(own))
                for name, own in true.items()
            ),
        ]
    )


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give 1 or more")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("--preset", default="us2026")
    option("--policy", default="test-and-treat", help="the scenario whose effect is checked")
    option("--member", type=int, default=0, help="the shipped member that is the truth")
    option("--agents", type=count, help="by default the preset's")
    option("--members", type=count, help="by default the targets file's")
    option("--rounds", type=count, help="by default the targets file's")
    option("--truth-replicates", type=count, default=16, help="for its targets and its effect")
    option("--effect-members", type=count, help="that simulate the policy, by default all")
    option("--seed", type=int)
    option("--jobs", type=count)
    option("--out", type=Path, default=Path(__file__).with_name("recovery.csv"))
    options = parser.parse_args()
    if not options.out.parent.is_dir():
        parser.error(f"--out: there is no folder {options.out.parent}. Make it first.")
    try:
        table = recover(options)
    except taphcv.InputError as error:
        parser.error(str(error))
    table.to_csv(options.out, index=False, float_format="%.4g", lineterminator="\n")
    for kind, rows in table.groupby("kind", sort=False):
        print(f"{kind}: {rows['covered'].sum()} of {len(rows)} covered")


if __name__ == "__main__":
    main()
