"""The figures of the two Lin and Adams papers, and values worked independently from their equations."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import damcalc
from damcalc.hazard.curves import HazardCurves, HazardPoints
from damcalc.hazard.probability import annual_probability
from damcalc.screening import fragility, tables
from damcalc.screening.scores import score_dams
from damcalc.studies.example import paper_dams

FIGURE_1 = HazardCurves.from_coefficients(2.90, 0.5861)


def test_figure_1():
    assert annual_probability(0.02, 50) == pytest.approx(0.00040397, abs=5e-9)
    assert FIGURE_1.pga([0.00040397, 1e-7]) == pytest.approx([0.136, 1.110], abs=5e-4)
    assert FIGURE_1.probability(1.0) == pytest.approx([1.77e-7], abs=5e-10)


@pytest.mark.parametrize(
    ("dam_type", "region", "pga", "worked", "printed"),
    [
        ("concrete", "west", 0.22, (0.8845, 0.4717, 0.0540), (0.89, 0.47, 0.06)),
        ("embankment", "west", 0.12, (0.9132, 0.5106, 0.1603), (0.92, 0.51, 0.17)),
        ("concrete", "east", 0.30, (0.9603, 0.6400, 0.1468), (0.96, 0.63, 0.17)),
        ("embankment", "east", 0.17, (0.9833, 0.7333, 0.2946), (0.98, 0.73, 0.31)),
    ],
)
def test_table_6(dam_type, region, pga, worked, printed):
    found = damcalc.fragility(pga, dam_type, region, [1900, 1950, 2000])
    assert fragility.dominant_pga(dam_type, region) == pga
    assert found == pytest.approx(worked, abs=5e-5)
    assert found == pytest.approx(printed, abs=0.0235)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((0.30, "concrete", "west", 1950, "light"), 0.274959),
        ((0.50, "embankment", "east", 1924, "moderate"), 0.028456),
        ((1.5, "concrete", "west", 1911, "major"), 0.486327),
        ((0.05, "embankment", "west", 1950, "slight"), 0.018904),
    ],
)
def test_other_states(arguments, expected):
    assert damcalc.fragility(*arguments) == pytest.approx(expected, abs=5e-7)


def test_mean_damage_factor_from_table_2():
    assert fragility.matrix_damage_factors("concrete")[2] == pytest.approx(0.03088, abs=6e-6)


@pytest.mark.parametrize("dam_type", tables.DAM_TYPES)
def test_table_5_fits_the_matrices(dam_type):
    matrix = np.array(tables.DAMAGE_MATRICES[dam_type], dtype=float)
    reached = (matrix[::-1].cumsum(axis=0)[::-1] / matrix.sum(axis=0))[1:]
    curves = fragility.exceedance_probabilities(tables.MMI_PGA_G[2:], dam_type, "west").T
    assert np.abs(curves - reached).max() < 0.0835
    assert curves[4, -1] == pytest.approx(reached[4, -1], rel=0.01)  # the corrected "major" curve


@pytest.mark.parametrize(
    ("dam", "expected", "peak_at"),
    [
        (("concrete", "west", 1930), (2.97800e-5, 1.26184e-5, 1.73752e-4), 0.19),
        (("embankment", "east", 1959), (6.92757e-5, 2.71990e-5, 4.85089e-4), 0.15),
    ],
)
def test_three_scores(dam, expected, peak_at):
    scores = score_dams(FIGURE_1, *dam)
    assert (scores.score_2007[0], scores.score_2008[0]) == pytest.approx(expected[:2], rel=5e-6)
    assert scores.annual_rate[0] == pytest.approx(expected[2], rel=2e-4)
    assert scores.peak_pga_g[0] == peak_at


def test_table_7_scores():
    printed = [126, 115, 114, 112, 110, 95, 91, 89, 89, 88, 80, 79]
    ranking = damcalc.rank_dams(paper_dams()).sort_values("name")
    assert ranking.score_2007.tolist() == pytest.approx(np.array(printed) * 1e-5, abs=1e-5)
    assert ranking.date_factor.tolist() == pytest.approx(
        [0.68, 0.66, 0.62, 0.48, 0.63, 0.52, 0.46, 0.77, 0.64, 0.45, 0.44, 0.51], abs=0.00501
    )


@pytest.mark.parametrize(("decimals", "order"), [(5, "ABCDEFGHIJKL"), (None, "ABCDEFGIHJKL")])
def test_table_7_order(decimals, order):
    ranking = damcalc.rank_dams(paper_dams(), decimals=decimals)
    assert "".join(ranking.name.str[-1]) == order
    assert ranking["rank"].tolist() == list(range(1, 13))


def test_dam_b_has_an_odd_slope():
    notes = damcalc.rank_dams(paper_dams()).set_index("name").notes
    assert "K1 = 1.2" in notes["Dam B"]
    assert notes.str.contains("K1").sum() == 1


def test_the_area_is_the_best_reading_of_the_2008_order():
    ranking = damcalc.rank_dams(paper_dams(), method="2008")
    printed = -ranking["Printed rank (2008)"].astype(float)
    found = [
        spearmanr(ranking[column].astype(float), printed).statistic
        for column in ("score_2008", "peak_2008", "Printed score (2007)")
    ]
    assert found == pytest.approx([0.96, 0.71, 0.66], abs=0.006)


@pytest.fixture
def localities(data):
    table = pd.read_csv(data / "hazard/NBCC2015Loc_mean_hazcurves_pga.csv", skiprows=3, encoding="cp1252")
    return table.iloc[:, 3:13].to_numpy(), table.columns[3:13].astype(float).to_numpy()


def test_one_line_misses_the_national_model(localities):
    fit = HazardPoints.clean(*localities).fit()
    assert (fit.k1.min(), fit.k1.max()) == pytest.approx((2.27, 6.2), abs=0.03)
    assert (np.median(fit.misfit), fit.misfit.max()) == pytest.approx((0.06, 0.41), abs=0.006)


def test_segments_predict_a_point_left_out(localities):
    pga, p = localities
    misses = [
        HazardCurves.from_points(np.delete(pga, point, 1), np.delete(p, point)).pga(p[point]) / pga[:, point]
        - 1
        for point in range(1, 9)
    ]
    assert np.median(np.abs(misses)) == pytest.approx(0.0056, abs=0.0003)
