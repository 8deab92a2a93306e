"""West or east, from those words or from a province or state. The papers draw the line at the Rockies."""

from functools import lru_cache
from typing import NamedTuple

from damcalc.readers.words.reading import Reading, quoted, text_of, words_of

OUTSIDE_CANADA = "outside Canada: the method was made for Canadian dams"


class Province(NamedTuple):
    """A province, territory or state."""

    code: str
    region: str | None
    """None for those that lie outside North America."""
    in_canada: bool


# Each entry is a postal code, then the other spellings.
_CANADA_WEST = "BC,British Columbia,Colombie-Britannique,C.-B.;YT,Yukon,Yukon Territory,YK,Yuk,Yn"
_CANADA_EAST = (
    "AB,Alberta,Alta,Alb;SK,Saskatchewan,Sask;MB,Manitoba,Man;ON,Ontario,Ont;QC,Quebec,Que,PQ;"
    "NB,New Brunswick,Nouveau-Brunswick;NS,Nova Scotia,Nouvelle-Écosse;"
    "PE,Prince Edward Island,PEI,Île-du-Prince-Édouard,Î.-P.-É.;"
    "NL,Newfoundland and Labrador,Newfoundland & Labrador,Newfoundland,Labrador,Nfld,NF,Terre-Neuve,"
    "Terre-Neuve-et-Labrador,T.-N.-L.;NT,Northwest Territories,NWT,Territoires du Nord-Ouest,T.N.-O.;"
    "NU,Nunavut,Nvt"
)
_STATES_WEST = (
    "WA,Washington,Wash;OR,Oregon,Ore,Oreg;CA,California,Calif,Cal,Californie;NV,Nevada,Nev;ID,Idaho;UT,Utah;"
    "AZ,Arizona,Ariz;MT,Montana,Mont;WY,Wyoming,Wyo;CO,Colorado,Colo;NM,New Mexico,N. Mex.,Nouveau-Mexique;"
    "AK,Alaska;HI,Hawaii"
)
_STATES_EAST = (
    "AL,Alabama,Ala;AR,Arkansas,Ark;CT,Connecticut,Conn;DE,Delaware,Del;DC,District of Columbia,"
    "Washington DC;FL,Florida,Fla;GA,Georgia;IL,Illinois,Ill;IN,Indiana,Ind;IA,Iowa;KS,Kansas,Kan,Kans;"
    "KY,Kentucky;LA,Louisiana;ME,Maine;MD,Maryland;MA,Massachusetts,Mass;MI,Michigan,Mich;MN,Minnesota,Minn;"
    "MS,Mississippi,Miss;MO,Missouri;NE,Nebraska,Neb,Nebr;NH,New Hampshire;NJ,New Jersey;NY,New York;"
    "NC,North Carolina;ND,North Dakota,N. Dak.;OH,Ohio;OK,Oklahoma,Okla;PA,Pennsylvania,Penn;RI,Rhode Island;"
    "SC,South Carolina;SD,South Dakota,S. Dak.;TN,Tennessee,Tenn;TX,Texas,Tex;VT,Vermont;VA,Virginia;"
    "WV,West Virginia,W. Va.;WI,Wisconsin,Wis,Wisc;PR,Puerto Rico;VI,Virgin Islands,US Virgin Islands"
)
_PACIFIC = "GU,Guam;AS,American Samoa;MP,Northern Mariana Islands"
_SIDES = {
    "west": ("w", "west", "western", "ouest", "cordillera", "west coast"),
    "east": ("e", "east", "eastern", "est"),
}
_FILLERS = {"canada", "canadien", "du", "region", "us", "usa"}


def _key(text: str) -> str:
    return words_of(text).replace(" ", "")


@lru_cache(maxsize=1)
def _provinces() -> dict[str, Province]:
    found: dict[str, Province] = {}
    for entries, region, in_canada in (
        (_CANADA_WEST, "west", True),
        (_CANADA_EAST, "east", True),
        (_STATES_WEST, "west", False),
        (_STATES_EAST, "east", False),
        (_PACIFIC, None, False),
    ):
        for entry in entries.split(";"):
            code, *others = entry.split(",")
            province = Province(code, region, in_canada)
            iso_code = ("CA-" if in_canada else "US-") + code
            found |= {_key(spelling): province for spelling in (code, iso_code, *others)}
    return found


def province_of(text: str) -> Province | None:
    """The province, territory or state that `text` names.

    >>> province_of("B.C."), province_of("Que. (Canada)").code
    (Province(code='BC', region='west', in_canada=True), 'QC')
    """
    key = _key(text)
    if key == "ne" and "é" in text.lower():
        key = "ns"  # "N.-É." is Nova Scotia, and "NE" Nebraska
    known = _provinces()
    return known.get(key) or known.get(key.removesuffix("canada").removesuffix("usa"))


def province_code(text: str) -> str:
    province = province_of(text)
    return province.code if province else ""


def side_of(text: str) -> str | None:
    """West or east where `text` says just that, as "Western Canada" does and "West Kootenay" does not."""
    words = words_of(text).replace("north america", "").split()
    key = " ".join(word for word in words if word not in _FILLERS)
    return next((side for side, spellings in _SIDES.items() if key in spellings), None)


def read_region(cell: object) -> Reading[str]:
    """The region that a cell names, or that of the province or state that it names.

    >>> read_region("Ouest").value, read_region("Ont.").value, read_region("Oregon")[:2]
    ('west', 'east', ('west', 'outside Canada: the method was made for Canadian dams'))
    """
    return _read(text_of(cell))


@lru_cache(maxsize=1024)
def _read(text: str) -> Reading[str]:
    if not text:
        return Reading(None, "no region is given", "no region")
    if side := side_of(text):
        return Reading(side)
    province = province_of(text)
    if province is None or province.region is None:
        reason = f"{quoted(text)} is not west, east, or a province or state in North America"
        return Reading(None, reason, "region not understood")
    note = "" if province.in_canada else OUTSIDE_CANADA
    return Reading(province.region, note, note)
