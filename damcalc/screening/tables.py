"""Tables 1 to 5 of Lin and Adams (2007) and the method's other constants, each written once."""

from types import MappingProxyType
from typing import NamedTuple

DAM_TYPES = ("concrete", "embankment")
REGIONS = ("west", "east")
METHODS = ("2007", "2008", "rate")


class DamageState(NamedTuple):
    name: str
    meaning: str
    factor_range_percent: tuple[float, float]
    central_factor_percent: float


#: Table 1, in our words, with the damage factors (repair cost over replacement cost) of Tables 2 and 3.
STATES = (
    DamageState("none", "The dam is undamaged.", (0, 0), 0),
    DamageState("slight", "Small, local damage that can be left as it is.", (0, 1), 0.5),
    DamageState("light", "Clear damage to a few parts; as a rule no repair is needed.", (1, 10), 5),
    DamageState("moderate", "Clear damage to many parts; repair is called for.", (10, 30), 20),
    DamageState("heavy", "Damage over much of the dam; large repairs are needed.", (30, 60), 45),
    DamageState("major", "Severe damage throughout; the dam is rebuilt or taken down.", (60, 100), 80),
    DamageState("destroyed", "Most of the dam is lost.", (100, 100), 100),
)
#: The states that can be reached or exceeded: slight to destroyed.
DAMAGE_STATES = tuple(state.name for state in STATES[1:])

MATRIX_MMI = (6, 7, 8, 9, 10, 11, 12)
#: Tables 2 and 3 as printed, in per cent: a row for each of STATES, a column for each of MATRIX_MMI.
DAMAGE_MATRICES = MappingProxyType(
    {
        "concrete": (
            (100, 57.2, 0, 0, 0, 0, 0),
            (0, 42.8, 42.5, 3.9, 0.3, 0, 0),
            (0, 0, 57.5, 95.8, 88.5, 19.3, 0.5),
            (0, 0, 0, 0.3, 11.2, 75.2, 52.9),
            (0, 0, 0, 0, 0, 6.5, 46.4),
            (0, 0, 0, 0, 0, 0, 0.2),
            (0, 0, 0, 0, 0, 0, 0),
        ),
        "embankment": (
            (50.9, 0, 0, 0, 0, 0, 0),
            (49.1, 86.6, 20.0, 1.1, 0, 0, 0),
            (0, 13.4, 80.0, 88.9, 62.5, 7.8, 0),
            (0, 0, 0, 10.0, 37.5, 71.1, 21.4),
            (0, 0, 0, 0, 0, 21.1, 74.1),
            (0, 0, 0, 0, 0, 0, 4.5),
            (0, 0, 0, 0, 0, 0, 0),
        ),
    }
)

#: Table 4. The first OUR_KNOTS points are ours: the paper's table starts at MMI VI.
MMI_PGA_G = (0.0, 0.03, 0.12, 0.21, 0.36, 0.53, 0.71, 0.86, 1.15)
MMI_LEVELS = (1, 5, 6, 7, 8, 9, 10, 11, 12)
OUR_KNOTS = 2


class Curve(NamedTuple):
    """P(damage ≥ state) = Φ((ln MMI − a) / b)."""

    a: float
    b: float


#: Table 5, slight to major. "Major" is corrected: b from "heavy", a from the one matrix point (MMI XII).
CURVES = MappingProxyType(
    {
        "concrete": (
            Curve(1.960, 0.065),
            Curve(2.070, 0.070),
            Curve(2.358, 0.042),
            Curve(2.500, 0.074),
            Curve(2.698, 0.074),
        ),
        "embankment": (
            Curve(1.790, 0.066),
            Curve(2.020, 0.070),
            Curve(2.310, 0.070),
            Curve(2.440, 0.065),
            Curve(2.595, 0.065),
        ),
    }
)

#: Section 3.2.2: eastern dams need this much more PGA for the same damage.
EAST_FACTOR = 1.2

#: Section 4: old, standard and new practice. Years outside the range count as its nearest end.
OLD_YEAR, STANDARD_YEAR, NEW_YEAR = 1900, 1950, 2000
#: A dam of NEW_YEAR withstands this many times the PGA that one of OLD_YEAR does.
AGE_RATIO = 2.0
OLD_DATE_FACTOR, NEW_DATE_FACTOR = 0.85, 0.15
#: A number outside this range is not taken for a year of construction.
POSSIBLE_YEARS = (1000, 2200)

#: Table 6: a row for each of DAM_TYPES, a column for each of REGIONS.
DOMINANT_PGA_G = ((0.22, 0.30), (0.12, 0.17))

#: Our slope for a hazard curve of which one point is known, for each of REGIONS.
ASSUMED_K1 = (2.9, 4.3)

#: 2008, section 5: the range of shaking, and our step across it.
LOWEST_PGA_G, AREA_HIGHEST_PGA_G, AREA_STEP_G = 0.03, 1.15, 0.01
RATE_HIGHEST_PGA_G = 10.0

#: Scores are compared at this many significant digits.
SCORE_DIGITS = 12

CAUTION = (
    "This is screening, not a dam safety assessment. The 2007 and 2008 scores are relative and serve only "
    "to order dams; only the annual rate is a frequency."
)
