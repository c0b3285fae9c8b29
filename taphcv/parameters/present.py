"""In a study with a history, baseline.prison_prevalence is for today, and has to be fitted."""

from taphcv.parameters.loading import PrisonStudy

PREVALENCE = "baseline.prison_prevalence"


def asked(study: PrisonStudy) -> str:
    """How the key's note begins, once the study has been fitted to it."""
    return f"{100 * study[PREVALENCE]:.4g}% of prisoners in January {study['time.policy_year']}"


def is_for_today(study: PrisonStudy) -> bool:
    return study["history.last_year"] is not None and study[PREVALENCE] is not None


def awaits_fit(study: PrisonStudy) -> bool:
    return is_for_today(study) and not study.entries[PREVALENCE].note.startswith(asked(study))
