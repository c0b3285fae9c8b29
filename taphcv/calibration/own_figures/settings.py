"""Where a fit has set its dials, and the study that follows from that."""

from dataclasses import dataclass, field

import numpy as np

from taphcv.calibration.own_figures import care, epidemic
from taphcv.calibration.own_figures.counts import STAYS, PastCourses, with_counts
from taphcv.calibration.status_quo import Steadying
from taphcv.parameters.loading import PrisonStudy
from taphcv.parameters.observed import FITTED_TO, signature
from taphcv.parameters.state_history import arrests_times, times
from taphcv.uncertainty.members import as_fitted, is_users

_ORIGIN = "the fit to [observed]"


@dataclass
class Settings:
    infection: float = 0  # the dial of `epidemic`
    offsets: dict[int, float] = field(default_factory=dict)  # on that dial, by the member's row
    todays_care: care.Care = field(default_factory=care.Care)
    past_courses: PastCourses = field(default_factory=PastCourses)
    steadying: Steadying = field(default_factory=lambda: Steadying(1, 1, 1))

    def _ensemble(self, study: PrisonStudy) -> dict[str, object]:
        """With each member's offset. A change to the study's own value carries over by itself."""
        ensemble, pace = study.parameters.calibration.ensemble, self.todays_care.pace
        centre, members = list(ensemble.centre), np.array(ensemble.members)
        for column, key in enumerate(ensemble.keys):
            if key == care.PACE and pace is not None and not is_users(study, key):
                centre[column] = members[:, column] = pace  # the national spread no longer applies
            elif key.startswith(epidemic.KEYS):
                for row, offset in self.offsets.items():
                    factor = epidemic.member_factor(study, key, self.infection, offset)
                    members[row, column] = times(float(members[row, column]), factor)
        table = {"keys": ensemble.keys, "centre": centre, "members": members.tolist()}
        return {"calibration.ensemble": table} if ensemble.keys else {}

    def applied_to(self, given: PrisonStudy) -> PrisonStudy:
        study = with_counts(given, self.past_courses)
        changes = epidemic.changes(study, self.infection) | care.changes(study, self.todays_care)
        said = [*epidemic.in_words(study, self.infection), *care.in_words(study, self.todays_care)]
        if earlier := given[FITTED_TO] and given.entries[FITTED_TO].note:
            said.append(
                f"all that is on top of an earlier fit, in which {earlier}" if said else earlier
            )
        study = study.with_values(
            as_fitted(changes | self._ensemble(study), "To the observed figures")
            | as_fitted({FITTED_TO: signature(study)}, "; ".join(said))
            | care.for_risk_based_scenarios(study, self.todays_care),
            _ORIGIN,
        )
        (stays, *arrests), steady = self.steadying, {}
        if stays != 1:
            steady[STAYS] = times(study.entries[STAYS].value, stays)
        if arrests != [1, 1]:
            steady["incarceration.scale"] = arrests_times(study, *arrests)
        return study.with_values(as_fitted(steady, "To keep the prisons at their size"), _ORIGIN)
