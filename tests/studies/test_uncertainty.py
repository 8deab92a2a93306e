import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import damcalc
from damcalc.readers.inventory import read_inventory
from damcalc.screening import uncertainty
from damcalc.screening.uncertainty import Spreads
from damcalc.studies.example import paper_dams
from damcalc.studies.ranking import rank_inventory
from damcalc.studies.uncertainty import assess

NONE = {"hazard_beta": 0, "capacity_beta": 0, "east_spread": 0, "age_spread": 0}
DAM = {"type": "earth", "region": "west", "year": 1950, "PGA 2% in 50 yr": 0.4}
ADDED = ["rank_p05", "rank_p95", "p_top10"]


def drawn(dams, spreads, hazard=None, **options):
    return damcalc.rank_dams(
        pd.DataFrame(dams), hazard, uncertainty=spreads, units="g", **options
    ).sort_values("row")


def behind_nine(first, second):
    """Nine dams that always lead, so that the top ten holds whichever of these two is ahead."""
    return [first, second, *[first | {"PGA 2% in 50 yr": 3.5}] * 9]


@pytest.mark.parametrize(
    "options", [{}, {"method": "2008"}, {"method": "rate", "damage_state": "light"}, {"decimals": 5}]
)
def test_with_no_spread_the_ranks_are_the_plain_ones(options):
    table = drawn(pd.concat([paper_dams(), paper_dams()[:2]]), Spreads(**NONE, draws=20), **options)
    assert table.rank_p05.tolist() == table.rank_p95.tolist() == table["rank"].tolist()
    assert table.p_top10.tolist() == (table["rank"] <= 10).tolist()


def test_the_seed_fixes_the_result_whatever_the_block_size(monkeypatch):
    dams = paper_dams().assign(Year=lambda dams: dams.Year.where(dams.index > 2))
    first, other = (drawn(dams, Spreads(seed=seed, draws=300))[ADDED] for seed in (1, 2))
    monkeypatch.setattr(uncertainty, "_CELLS", 50)
    assert first.equals(drawn(dams, Spreads(seed=1, draws=300))[ADDED])
    assert not first.equals(other)


def test_twins_at_separate_sites_each_lead_half_the_time():
    table = drawn(behind_nine(DAM, DAM), True)
    assert table.p_top10.tolist()[:2] == pytest.approx([0.5, 0.5], abs=0.035)
    assert (table.rank_p05.tolist()[:2], table.rank_p95.tolist()[:2]) == ([10, 10], [11, 11])


def test_twins_at_one_site_always_tie():
    dam = {"type": "earth", "region": "west", "year": 1950, "longitude": -123.0}
    site = pd.DataFrame({"latitude": [49.0], "longitude": [-123.0], "PGA 2% in 50 yr": [0.4]})
    assert drawn([dam | {"latitude": 49.01}, dam | {"latitude": 49.02}], True, site).rank_p95.tolist() == [
        1,
        1,
    ]


@pytest.mark.parametrize("method", ["2007", "2008"])
def test_the_lead_of_a_stronger_site_meets_its_closed_form(method):
    table = drawn(behind_nine(DAM | {"PGA 2% in 50 yr": 0.52}, DAM), True, method=method)
    assert table.p_top10.iloc[0] == pytest.approx(ndtr(np.log(1.3) / (0.3 * np.sqrt(2))), abs=0.03)


def test_an_unknown_year_is_drawn_from_the_known_ones():
    dams = [DAM | {"year": year} for year in (None, 1910, 1920, 1980, 1990)]
    assert drawn(dams, Spreads(**NONE))[ADDED[:2]].iloc[0].tolist() == [1, 4]
    assert drawn(dams, Spreads(**NONE, draw_years=False))[ADDED[:2]].iloc[0].tolist() == [3, 3]


def test_an_unranked_dam_has_no_interval():
    assert drawn([DAM, DAM | {"type": "steel"}], True)[ADDED].isna().to_numpy().tolist() == [
        [False] * 3,
        [True] * 3,
    ]
    assert drawn([DAM | {"type": "steel"}], True)[ADDED].isna().all(axis=None)


def test_the_records_that_matter_most_are_listed():
    quiet = DAM | {"year": None, "PGA 2% in 50 yr": 0.03}
    dams = pd.DataFrame([quiet, DAM | {"year": None}, DAM | {"year": 1920}, DAM | {"year": 1980}])
    found = assess(rank_inventory(read_inventory(dams)), Spreads(draws=10))
    assert [part.tolist() for part in found.by_year] == [[1], [1], [3]]


def test_a_distant_site_matters_and_a_near_one_does_not():
    sites = pd.DataFrame({"latitude": [49, 52], "longitude": -123, "PGA 2% in 50 yr": [0.40, 0.39]})
    dams = pd.DataFrame(
        {"type": "earth", "region": "west", "year": 1950, "longitude": -123, "latitude": [49.001, 52.4]}
    )
    found = assess(rank_inventory(read_inventory(dams, sites)), Spreads(draws=10))
    assert [part.tolist() for part in found.by_distance] == [[1], [1], [2]]


@pytest.mark.parametrize("bad", [{"hazard_beta": -1}, {"age_spread": 0.9}, {"draws": 0}, {"draws": 2.5}])
def test_bad_spreads(bad):
    with pytest.raises(damcalc.InputError, match=next(iter(bad))):
        Spreads(**bad)
