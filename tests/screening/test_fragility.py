import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import damcalc
from damcalc.screening import fragility, tables

pgas = st.floats(0, 12)
years = st.floats(1800, 2100)
classes = st.tuples(st.sampled_from(tables.DAM_TYPES), st.sampled_from(tables.REGIONS))
states = st.sampled_from(tables.DAMAGE_STATES)


@given(pgas, pgas, classes, years, states)
def test_probability_rises_with_pga(first, second, dam, year, state):
    low, high = fragility.fragility(sorted([first, second]), *dam, year, state)
    assert 0 <= low <= high <= 1


@given(pgas, classes, years, years, states)
def test_probability_rises_with_age(pga, dam, first, second, state):
    old, new = fragility.fragility(pga, *dam, sorted([first, second]), state)
    assert old >= new


@given(pgas, classes, years)
def test_a_worse_state_is_never_more_probable(pga, dam, year):
    assert (np.diff(fragility.exceedance_probabilities(pga, *dam, year)) <= 0).all()
    assert fragility.state_probabilities(pga, *dam, year).sum() == pytest.approx(1)


def test_the_zeros_are_exact():
    assert damcalc.fragility(0, "embankment", "west", 1900) == 0
    assert damcalc.fragility(9, "embankment", "west", 1900, "destroyed") == 0


def test_years_are_held_within_the_century():
    assert fragility.date_factor([1850, 1900, np.nan, 2000, 2020]) == pytest.approx(
        [0.85, 0.85, 0.5, 0.15, 0.15]
    )
    assert fragility.age_factor([1850, 2020]) == pytest.approx([2**-0.5, 2**0.5])


def test_every_argument_broadcasts():
    found = damcalc.fragility([[0.22], [0.30]], "Concrete", ["BC", "Québec"], 1950, [["slight"], ["Slight"]])
    assert found.diagonal() == pytest.approx([0.4717, 0.6400], abs=5e-5)


@pytest.mark.parametrize(
    ("arguments", "words"), [(("arch", "west"), "gravity"), (("concrete", "west", None), "1950")]
)
def test_an_assumption_is_a_warning(arguments, words):
    with pytest.warns(damcalc.AssumptionWarning, match=words):
        assert damcalc.fragility(0.22, *arguments) == pytest.approx(0.4717, abs=5e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-0.1, "concrete", "west"), "pga is -0.1; it must be at least 0"),
        ((np.nan, "concrete", "west"), "pga is nan"),
        ((None, "concrete", "west"), "pga is nan"),
        ((0.1, "timber crib", "west"), "dam_type"),
        ((0.1, "concrete", "north"), "region"),
        ((0.1, "concrete", "west", 50), "year is 50"),
        ((0.1, "concrete", "west", 1950, "awful"), "damage_state"),
        (([0.1, 0.2], "concrete", "west", [1950] * 3), "shapes do not match"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(damcalc.InputError, match=message):
        damcalc.fragility(*arguments)
