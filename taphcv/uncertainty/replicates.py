"""The parameters of each replicate, in a study whose replicates draw their own."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from taphcv.errors import InputError
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.schema import Parameters
from taphcv.parameters.schema.ensemble import NO_ENSEMBLE
from taphcv.uncertainty.keys import split_key
from taphcv.uncertainty.members import overlaps, require_sound
from taphcv.uncertainty.ranges import Range, prison_ranges
from taphcv.uncertainty.sampling import MAX_DRAWS, MIN_DRAWS, Sample, sample


def at_centre(study: PrisonStudy) -> PrisonStudy:
    """The study with just its own values in every replicate, and light enough to hand about."""
    if not (study["run.draw_parameters"] or study.parameters.calibration.ensemble.keys):
        return study
    return study.with_values({"run.draw_parameters": False, "calibration.ensemble": NO_ENSEMBLE})


def left_to_the_fit(ranges: Sequence[Range], fitted: Collection[str]) -> list[Range]:
    """A preset's ranges, with those on fitted keys not to be drawn: the calibration knows more."""
    return [
        replace(span, distribution="none") if any(overlaps(k, fitted) for k in span.low) else span
        for span in ranges
    ]


def _leaves_the_fit_alone(study: PrisonStudy, span: Range) -> bool:
    keys = [split_key(study, key)[1] for key in span.keys]
    return span.group == "policy" or all(key.startswith(("costs.", "quality.")) for key in keys)


def _is_news(study: PrisonStudy, span: Range) -> bool:
    """Which scenarios a range reaches is no news in every run, unlike a value of one's own."""
    return span.is_left_out or any(
        study.entries[key].origin for key in span.low if key in study.entries
    )


def draw_replicates(study: PrisonStudy, replicates: int, seed: int) -> Sample[Parameters]:
    """A fit, prices and weights for each. Replicate n gets the same, however many there are."""
    if replicates > MAX_DRAWS:
        raise InputError(f"With run.draw_parameters, replicate should be below {MAX_DRAWS:,}.")
    centre, ensemble = at_centre(study), study.parameters.calibration.ensemble
    require_sound(study, ensemble)  # while the study still knows which file it came from
    quiet = [
        span if _is_news(study, span) else replace(span, notices=())
        for span in left_to_the_fit(prison_ranges(centre, None), ensemble.keys)
        if span.distribution != "none" and _leaves_the_fit_alone(centre, span)
    ]
    return sample(centre, quiet, max(replicates, MIN_DRAWS), seed, ensemble=ensemble)


def replicate_studies(study: PrisonStudy) -> list[PrisonStudy]:
    """The study that each of its replicates simulates."""
    count = study["run.replicates"]
    if not study["run.draw_parameters"]:
        return [study] * count
    return draw_replicates(study, count, study["run.seed"]).studies(count)
