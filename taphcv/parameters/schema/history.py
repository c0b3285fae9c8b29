"""What really happened before the policy: counts that the simulation follows, year by year."""

from typing import Annotated

from pydantic import Field

from taphcv.parameters.fields import NonNegative, OrNone, People, Section, Unit, Year, about

CoursesPerYear = OrNone[Annotated[NonNegative, Unit("courses per year")]]
Headcount = OrNone[Annotated[People, Field(ge=1)]]


class Courses(Section):
    community: CoursesPerYear = about("in the community")
    prison: CoursesPerYear = about("in prison")


class ScaledFrom(Section):
    residents: Headcount = about("residents, for the courses in the community")
    prisoners: Headcount = about("prisoners, for the prisons' counts")


class History(Section):
    last_year: OrNone[Year] = about(
        "The last year on record. A single value for testing, treatment or a price holds after it"
    )
    prisoners: OrNone[Annotated[NonNegative, Unit("people")]] = about(
        "Prisoners on 31 December, met by releasing people early or late; none leaves stays alone"
    )
    admissions: OrNone[Annotated[NonNegative, Unit("admissions per year")]] = about(
        "Admissions, met by arresting more or fewer people; none leaves the hazards alone"
    )
    courses: Courses = about("Courses started; none means that treatment.start_probability decides")
    scaled_from: ScaledFrom = about(
        "The counts are of a place that started with this many, and are scaled to the study's "
        "population; none means that they are the study's own"
    )
