import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import damcalc

COLUMNS = (
    "rank row id name dam_type region year dominant_pga_g standard_probability date_factor "
    "score_2007 score_2008 "
    "annual_rate rank_2007 rank_2008 rank_rate hazard_site hazard_distance_km notes"
)
DAM = {"type": "concrete", "region": "west", "year": 1930}
LINE = {"k1": 2.90, "k2": 0.5861}
TWO, TEN = "PGA 2% in 50 yr", "PGA 10% in 50 yr"


def ranked(*dams, **options):
    return damcalc.rank_dams(pd.DataFrame([DAM | dam for dam in dams]), **options)


def test_the_columns_are_fixed_and_the_users_own_follow():
    table = ranked(LINE | {"owner": "Crown"})
    assert " ".join(table.columns[:19]) == COLUMNS
    assert table.owner[0] == "Crown"


dams = st.fixed_dictionaries(
    {
        "type": st.sampled_from(["earth", "concrete", "steel"]),
        "region": st.sampled_from(["west", "east"]),
        "year": st.sampled_from([None, 1880, 1890, 1950, 1975]),
        TWO: st.sampled_from([None, 0.02, 0.3, 0.31]),
    }
)


@settings(max_examples=25)
@given(st.lists(dams, min_size=1, max_size=12), st.randoms(), st.sampled_from(["2007", "2008", "rate"]))
def test_row_order_changes_no_rank(rows, random, method):
    rows = [row | {"id": f"d{index}"} for index, row in enumerate(rows)]
    first, second = (ranked(*listed, method=method) for listed in (rows, random.sample(rows, len(rows))))
    assert len(first) == len(rows)
    assert first["rank"].fillna(99).is_monotonic_increasing
    pd.testing.assert_series_equal(
        first.set_index("id")["rank"].sort_index(), second.set_index("id")["rank"].sort_index()
    )


def test_ties_go_to_the_older_dam_and_are_otherwise_shared():
    table = ranked(*(LINE | {"year": year} for year in (1890, 1880, 1890, 1930)))
    assert list(zip(table["rank"], table.row, strict=True)) == [(1, 2), (2, 1), (2, 3), (4, 4)]


@pytest.mark.parametrize(("region", "k1"), [("west", 2.9), ("east", 4.3)])
def test_one_point_takes_the_regions_slope(region, k1):
    k2 = np.log10(0.4 * 980.665) - k1 * np.log10(-np.log10(1 - 0.98**0.02))
    table = ranked({"region": region, TWO: 0.4}, {"region": region, "k1": k1, "k2": k2})
    assert table.annual_rate[0] == pytest.approx(table.annual_rate[1], rel=1e-9)
    assert f"K1 = {k1} assumed" in table.set_index("row").notes[1]


@pytest.mark.parametrize(
    ("dam", "note"),
    [
        (LINE | {"year": None}, "year unknown: 1950 assumed"),
        (LINE | {"year": 1885}, "taken as 1900"),
        (LINE | {"year": 2011}, "taken as 2000"),
        (LINE | {TWO: 0.3}, "other hazard figures left aside"),
        ({"k1": 7, "k2": -1}, "K1 = 7 is outside"),
        ({TWO: 0.6, TEN: 0.3}, "extrapolated beyond"),
        ({TWO: 0.06, TEN: 0.03}, "do not trust"),
        ({TWO: 0.4, TEN: 0.2, "k1": 3}, "K1 left aside"),
    ],
)
def test_assumptions_are_noted(dam, note):
    table = ranked(dam)
    assert table["rank"][0] == 1
    assert note in table.notes[0]


def test_a_dam_with_nothing_assumed_has_no_note():
    assert ranked({TWO: 0.4, TEN: 0.2}).notes[0] == ""


@pytest.mark.parametrize(
    ("dam", "reason"),
    [
        ({}, "no hazard"),
        ({TWO: 0.2, TEN: 0.4}, "rises with PGA"),
        ({TWO: 0.0}, "no usable hazard"),
        ({"k2": 0.5}, "K1"),
        ({"standard_probability": 0.6}, "too high"),
        (LINE | {"type": "timber crib"}, "timber crib"),
    ],
)
def test_a_dam_that_cannot_be_ranked_comes_last_with_its_reason(dam, reason):
    table = ranked(dam, LINE)
    assert table.row.tolist() == [2, 1]
    assert table.loc[1, ["rank", "score_2007", "score_2008", "annual_rate"]].isna().all()
    assert table.notes[1].startswith("not ranked")
    assert reason in table.notes[1]


def test_the_2007_score_stays_that_of_slight_damage():
    slight, heavy = (ranked(LINE, method="rate", damage_state=state) for state in ("slight", "heavy"))
    assert heavy.score_2007[0] == slight.score_2007[0]
    assert heavy.annual_rate[0] < slight.annual_rate[0] / 100
    assert "slight damage" in heavy.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"damage_state": "heavy"}, "slight damage only"),
        ({"method": "rate", "damage_state": "destroyed"}, "no probability"),
        ({"method": "2009"}, "2009"),
        ({"decimals": -1}, "decimals"),
        ({"colums": {}}, "no option 'colums'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(damcalc.InputError, match=message):
        ranked(LINE, **options)
