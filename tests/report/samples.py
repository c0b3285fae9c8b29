"""Small results for the report's tests. Each is made once."""

from functools import cache

import taphcv
from taphcv.parameters.observed import FITTED_TO, signature

SCRIPT, FORMULA, MATHS = "<script>document.title='run'</script>", "=1+1", "$a$"
LONG = "Opt-out testing at intake for ten years, with treatment at every stage of fibrosis"[:80]
AWKWARD = [SCRIPT, FORMULA, MATHS, "_$^$ & <b>", LONG, "W" * 80, "筛查", "NA", *"abcd"]
_SMALL = {"run.agents": 20_000, "population.size": 100_000, "population.prisoners": 20_000}


def small_study(names, horizon=6, replicates=2):
    """Each scenario after the first screens for a year longer than the one before."""
    scenarios = {
        name: {"screening": {"who": "all", "years": years}} if years else {}
        for years, name in enumerate(names)
    }
    size = {"time.horizon_years": horizon, "run.replicates": replicates}
    return taphcv.load(overrides=_SMALL | size | {"scenarios": scenarios})


@cache
def small_run(names=("no-screening", "1yr-all"), **size):
    return taphcv.run(small_study(names, **size), jobs=1)


def awkward_run():
    """Twelve scenarios whose names look like markup, formulas or mathematics, up to 2030."""
    return small_run(tuple(AWKWARD), horizon=16)


def lone_run():
    return small_run(("no-screening",), replicates=1, horizon=1)


PLAN = {
    "label": "Our plan",
    "screening": {"who": "all", "pathway": "reflex", "sweep": True},
    "treatment": {"min_months_to_serve": 3, "start_probability.prison": 0.5},
    "treatment.cap": {"dollars": 6_000_000, "covers": "programme"},
    "jails.reach": 0.5,
    "costs": {"staff.per_year": 250_000, "start_up": 100_000},
}


def small_state(changes=None):
    """A small place with large prisons, so that few agents are enough."""
    place = {
        "population": {"name": "Smallstate", "size": 150_000, "prisoners": 3500},
        "injection.active_share.community": {"value": 0.02, "source": "fitted"},
        "jails.share": 0.2,
        "time": {"policy_year": 2025, "horizon_years": 6},
        "run": {"agents": 75_000, "replicates": 8},
    }
    return taphcv.load(preset="us2026", overrides=place | (changes or {}))


@cache
def state_run():
    """With a policy of its own, uncertainty, and figures that it meets without being fitted."""
    study = small_state(
        {
            "observed": {"prisoners": 2700, "admissions": 1000},
            "scenarios": {"status-quo": {}, "test-at-intake": {}, "plan": PLAN},
            "costs.prison_drugs.per_course": 4000,
        }
    )
    return taphcv.run(study.with_values({FITTED_TO: signature(study)}), replicates=4, jobs=1)
