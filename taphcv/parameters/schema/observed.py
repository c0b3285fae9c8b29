"""A prison system's own figures, to which a run first fits the model."""

from typing import Annotated

from pydantic import Field

from taphcv.parameters.fields import NonNegative, OrNone, Section, Share, Unit, about

Count = Annotated[NonNegative, Field(ge=1)]
Prevalence = OrNone[Annotated[Share, Field(gt=0)]]


class Observed(Section):
    prisoners: OrNone[Annotated[Count, Unit("people")]] = about(
        "Prisoners on 31 December, those held in local jails included"
    )
    admissions: OrNone[Annotated[Count, Unit("admissions per year")]] = about(
        "Admissions in the year, returns included"
    )
    entrants_viraemic: Prevalence = about("Share of entrants who carry the virus")
    entrants_antibody: Prevalence = about("Share of entrants who have antibodies")
    prisoners_viraemic: Prevalence = about("Share of prisoners who carry the virus on 31 December")
    entrants_tested: OrNone[Share] = about(
        "Share of entrants who are tested at intake, of those whom the programme reaches"
    )
    courses: OrNone[Annotated[NonNegative, Unit("courses per year")]] = about(
        "Courses started in prison in the year"
    )
