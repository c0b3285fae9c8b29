"""Parameters that put a value on what happens: costs, quality of life and the decision rule."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from taphcv.parameters.fields import (
    DiscountRate,
    Dollars,
    DollarsPerQaly,
    DollarsPerYear,
    NonNegative,
    OrNone,
    Ratio,
    Section,
    Share,
    Unit,
    Weight,
    Whole,
    Year,
    about,
)
from taphcv.parameters.schema.common import LifelongTable

AGE_BAND_YEARS = 10
AGE_BANDS = 9  # the last band is 80 and over

DollarsPerWeek = Annotated[Dollars, Unit("dollars per week")]
DollarsPerCourse = Annotated[Dollars, Unit("dollars per course")]
PeoplePerYear = Annotated[NonNegative, Unit("people per year")]


class TestCosts(Section):
    antibody: Dollars = about("antibody")
    rna: Dollars = about("laboratory RNA")
    point_of_care: Dollars = about("point-of-care RNA")
    genotype: Dollars = about("genotype")
    fibrosis: Dollars = about("fibrosis staging")


class ManagementCosts(Section):
    f0: DollarsPerYear = about("F0")
    f1: DollarsPerYear = about("F1")
    f2: DollarsPerYear = about("F2")
    f3: DollarsPerYear = about("F3")
    f4: DollarsPerYear = about("F4")
    cured_f4: DollarsPerYear = about("F4 after a cure")
    dc: DollarsPerYear = about("decompensated cirrhosis")
    hcc: DollarsPerYear = about("liver cancer")
    transplant_first_year: DollarsPerYear = about("first year after a transplant")
    transplant_later: DollarsPerYear = about("later years after a transplant")


class DrugCosts(Section):
    sofosbuvir: DollarsPerWeek = about("sofosbuvir")
    ledipasvir: DollarsPerWeek = about("ledipasvir")
    ribavirin: DollarsPerWeek = about("ribavirin")
    pangenotypic: DollarsPerCourse = about("pangenotypic regimen")
    factor: Ratio = about("multiplies every price by the week or course, the prison's own too")


class PrisonDrugCosts(Section):
    per_course: OrNone[DollarsPerCourse] = about("one price for any course, in place of the list")
    discount: Share = about("discount on that price or the list price")
    subscription: OrNone[DollarsPerYear] = about("a fixed fee that covers every course")
    subscription_years: OrNone[Annotated[Whole, Field(ge=1), Unit("years")]] = about(
        "how long the subscription lasts; none means to the end"
    )


class StaffCosts(Section):
    per_year: DollarsPerYear = about("a fixed sum")
    per_test: Dollars = about("for each person tested")
    per_course: DollarsPerCourse = about("for each course started")


class Costs(Section):
    tests: TestCosts = about("One test")
    community_diagnosis: Dollars = about("One case found in the community")
    management: ManagementCosts = about("Care of one person")
    undiagnosed_share: Share = about("Share of F0-F4 management costs that the undiagnosed incur")
    drugs: DrugCosts = about("List price")
    prison_drugs: PrisonDrugCosts = about("What prisons pay for drugs")
    staff: StaffCosts = about("What prisons pay for a programme's staff")
    start_up: Dollars = about(
        "What prisons pay once to set a programme up, in screening.start_year or the policy year"
    )
    linkage: Dollars = about("Linking one leaver to care, paid by the prison")
    opioid_agonist_therapy: DollarsPerYear = about("Opioid agonist therapy for one person")
    syringe_programme: DollarsPerYear = about("A syringe programme for one person")


class QualityByAge(LifelongTable):
    @model_validator(mode="after")
    def _fits_the_ledger(self) -> Self:
        allowed = range(0, AGE_BAND_YEARS * AGE_BANDS, AGE_BAND_YEARS)
        if not set(self.age) <= set(allowed):
            raise ValueError(f"each band must start at one of the ages {list(allowed)}")
        return self


class Quality(Section):
    by_age: Annotated[QualityByAge, Unit("quality weight")] = about("Everybody, by age and sex")
    f0_f1: Weight = about("Chronic infection, F0-F1")
    f2_f3: Weight = about("Chronic infection, F2-F3")
    f4: Weight = about("Chronic infection, F4")
    dc: Weight = about("Decompensated cirrhosis")
    hcc: Weight = about("Liver cancer")
    transplant_first_year: Weight = about("First year after a transplant")
    transplant_later: Weight = about("Later years after a transplant")
    cured_f0_f1: Weight = about("Cured at F0-F1")
    cured_f2_f4: Weight = about("Cured at F2-F4")
    cured_f4: OrNone[Weight] = about("Cured at F4; none means quality.cured_f2_f4")
    on_treatment: Weight = about("On treatment without ribavirin")
    on_ribavirin: Weight = about("On treatment with ribavirin")
    active_injector: Weight = about("Active injectors")
    former_injector: Weight = about("Former injectors")


class Economics(Section):
    discount_rate: DiscountRate = about("Discounts costs and QALYs to the first year of policy")
    willingness_to_pay: DollarsPerQaly = about("The most that a QALY is worth to the payer")
    dollar_year: Year = about("The year whose dollars the costs are in; a label only")


class Elimination(Section):
    infections_2015: OrNone[PeoplePerYear] = about(
        "New infections in 2015, WHO's baseline; none means the simulated 2015, if there is one"
    )
    liver_deaths_2015: OrNone[PeoplePerYear] = about(
        "Liver deaths in 2015, WHO's baseline; none means the simulated 2015, if there is one"
    )
