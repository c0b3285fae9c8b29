"""The parameters of each replicate, in a study whose replicates draw their own."""

from dataclasses import replace

from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.ensemble import NO_ENSEMBLE
from taphcv.uncertainty.keys import split_key
from taphcv.uncertainty.ranges import Range, prison_ranges
from taphcv.uncertainty.sampling import MIN_DRAWS, Sample, sample


def at_centre(study: PrisonStudy) -> PrisonStudy:
    """The study with just its own values in every replicate, and light enough to hand about."""
    if not (study["run.draw_parameters"] or study.parameters.calibration.ensemble.keys):
        return study
    return study.with_values({"run.draw_parameters": False, "calibration.ensemble": NO_ENSEMBLE})


def _leaves_the_fit_alone(study: PrisonStudy, span: Range) -> bool:
    keys = [split_key(study, key)[1] for key in span.low]
    values_only = all(key.startswith(("costs.", "quality.")) for key in keys)
    return bool(keys) and (values_only or span.group == "policy")


def draw_replicates(study: PrisonStudy, replicates: int, seed: int) -> Sample[Parameters]:
    """A fit, prices and weights for each. Replicate n gets the same, however many there are."""
    centre, ensemble = at_centre(study), study.parameters.calibration.ensemble
    ranges = [span for span in prison_ranges(centre, None) if _leaves_the_fit_alone(centre, span)]
    # Which scenarios a preset's range reaches is no news in every run, unlike a value of one's own.
    quiet = [
        span
        if any(study.entries.get(key) and study.entries[key].origin for key in span.low)
        else replace(span, notices=())
        for span in ranges
    ]
    return sample(centre, quiet, max(replicates, MIN_DRAWS), seed, ensemble=ensemble)


def replicate_studies(study: PrisonStudy) -> list[PrisonStudy]:
    """The study that each of its replicates simulates."""
    count = study["run.replicates"]
    if not study["run.draw_parameters"]:
        return [study] * count
    drawn = draw_replicates(study, count, study["run.seed"])
    return [drawn.study(n) for n in range(count)]
