"""The states that a person can be in."""

from enum import IntEnum


class Sex(IntEnum):
    """A person's sex."""

    MALE = 0
    FEMALE = 1


class Setting(IntEnum):
    """Where a person lives."""

    COMMUNITY = 0
    PRISON = 1


class Injection(IntEnum):
    """A person's history of injection drug use."""

    NEVER = 0
    ACTIVE = 1
    FORMER = 2


class RiskGroup(IntEnum):
    """Injection again, with active injectors at two levels. The first three have its values."""

    NEVER = 0
    FREQUENT = 1
    FORMER = 2
    OCCASIONAL = 3


class Infection(IntEnum):
    """Whether a person carries the virus."""

    NONE = 0
    ACUTE = 1
    CHRONIC = 2


class Stage(IntEnum):
    """The state of a person's liver, which stays as it is when the virus goes.

    F0 to F4 are the stages of fibrosis, DC is decompensated cirrhosis, and HCC is liver cancer.
    Stages are ordered, so write `stage >= Stage.F3`. Their numbers mean nothing.
    """

    HEALTHY = 0
    F0 = 1
    F1 = 2
    F2 = 3
    F3 = 4
    F4 = 5
    DC = 6
    HCC = 7
    TRANSPLANT = 8


class Genotype(IntEnum):
    G1 = 0
    G2 = 1
    G3 = 2
    G4 = 3


class Drugs(IntEnum):
    SOFOSBUVIR_LEDIPASVIR = 0
    SOFOSBUVIR_RIBAVIRIN = 1
    PANGENOTYPIC = 2
