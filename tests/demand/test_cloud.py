import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from damcalc import InputError, fit_cloud
from damcalc.demand import efficiency
from damcalc.demand.cloud import exceedance_probability
from damcalc.demand.damage import damage_index
from damcalc.demand.stripes import fit_stripes

IM = np.array([0.1, 0.1, 0.5, 0.5])
EDP = 10 * IM * np.exp([0.1, -0.1, 0.1, -0.1])


def folsom(size, seed=0):
    """Responses drawn from the paper's vector model, with Sa and PGA."""
    random = np.random.default_rng(seed)
    sa = np.exp(random.normal(-1.4, 0.7, size))
    pga = 0.4 * sa**0.6 * np.exp(random.normal(0, 0.4, size))
    return np.exp(2.38 + random.normal(0, 0.198, size)) * sa**0.939 * pga**0.111, sa, pga


def test_a_known_model_is_recovered():
    fit = fit_cloud(*folsom(20_000))
    assert fit.coefficients == pytest.approx([2.38, 0.939, 0.111], abs=0.015)
    assert fit.dispersion == pytest.approx(0.198, abs=0.003)
    assert fit.notes == ()


@given(st.integers(0, 10**6), st.integers(3, 60))
def test_a_scalar_fit_equals_scipys(seed, size):
    edp, sa, _ = folsom(size, seed)
    fit, peer = fit_cloud(edp, sa), stats.linregress(np.log(sa), np.log(edp))
    assert fit.coefficients == pytest.approx([peer.intercept, peer.slope])
    assert fit.standard_errors == pytest.approx([peer.intercept_stderr, peer.stderr], rel=1e-5)
    assert fit.r_squared == pytest.approx(peer.rvalue**2)


def test_divisors():
    assert fit_cloud(EDP, IM).dispersion == pytest.approx(np.sqrt(0.04 / 2))
    assert fit_cloud(EDP, IM, divisor="n-1").dispersion == pytest.approx(np.sqrt(0.04 / 3))
    assert fit_cloud(EDP, IM, censor_at=100).dispersion == pytest.approx(np.sqrt(0.04 / 4))


def test_zero_responses_stay_out_and_lower_the_fragility():
    fit = fit_cloud([*EDP, 0, 0, 0], [*IM, 0.05, 0.1, 0.15])
    assert fit.coefficients == pytest.approx([np.log(10), 1])
    assert (fit.count, fit.zero_count) == (4, 3)
    assert fit.zeros == pytest.approx((0.1, 0.05))
    assert fit.zeros.probability(0.15) == pytest.approx(0.158655, abs=1e-6)
    assert fit.probability(1.5, 0.15, zeros=False) == pytest.approx(0.5)
    assert fit.probability(1.5, 0.15) == pytest.approx(0.5 * 0.841345, abs=1e-6)


@pytest.mark.parametrize(("zeros", "note"), [([0.05], "needs two"), ([0.05, 0.05], "share one intensity")])
def test_too_few_zeros_leave_the_term_out_and_say_so(zeros, note):
    fit = fit_cloud([*EDP, *[0] * len(zeros)], [*IM, *zeros])
    assert fit.zeros is None
    assert note in fit.notes[-1]


def test_a_row_and_a_column_give_a_surface():
    surface = exceedance_probability(3, [2.38, 0.939, 0.111], 0.198, [[0], [0.3], [0.4]], [0.1, 0.2])
    assert surface[0].tolist() == [0, 0]
    median = np.exp(2.38) * 0.4**0.939 * 0.1**0.111
    assert surface[2, 0] == pytest.approx(stats.lognorm.sf(3, 0.198, scale=median))


def test_no_scatter_gives_a_step():
    assert exceedance_probability(1, [0, 1], 0, [0.9, 1, 1.1]).tolist() == [0, 0, 1]


def test_a_censored_fit_sees_past_the_limit_and_takes_collapses():
    edp, sa, pga = folsom(20_000)
    fit = fit_cloud(np.where(edp > 3, np.inf, edp), sa, pga, censor_at=3)
    assert fit.censored_count == (edp > 3).sum() > 5000
    assert fit.coefficients == pytest.approx([2.38, 0.939, 0.111], abs=0.02)
    assert fit.dispersion == pytest.approx(0.198, abs=0.004)


@pytest.mark.parametrize("seed", range(3))
def test_a_censored_fit_is_the_likeliest(seed):
    edp, sa, _ = folsom(25, seed)
    limit = np.median(edp) * 1.01

    def misfit(p):
        model = stats.norm(p[0] + p[1] * np.log(sa), abs(p[2]))
        return -np.where(edp >= limit, model.logsf(np.log(limit)), model.logpdf(np.log(edp))).sum()

    fit, peer = fit_cloud(edp, sa, censor_at=limit), optimize.minimize(misfit, [2, 1, 0.2])
    assert [*fit.coefficients, fit.dispersion] == pytest.approx(np.abs(peer.x), abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -2, 3, 4], IM), r"edp is -2 \(item 2\)"),
        (([1, np.inf, 3, 4], IM), "finite"),
        (([1, "x", 3, 4], IM), "only numbers"),
        ((EDP, [0.1, 0, 0.3, 0.4]), "intensity measure is 0"),
        ((EDP, IM[:3]), "4 values and intensity measure has 3"),
        ((EDP,), "at least one intensity measure"),
        (([1, 2], [0.1, 0.2]), "Too few records"),
        (([0, 0, 1, 2], IM), "the rest are zero"),
        ((EDP, [0.3] * 4), "intensity measure is constant"),
        (([2] * 4, IM), "edp is constant"),
        ((EDP, IM, 3 * IM**2), "are collinear"),
    ],
)
def test_bad_clouds_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_cloud(*arguments)


def test_doubtful_fits_are_noted():
    edp, sa, pga = folsom(10)
    notes = " ".join(fit_cloud(1 / edp, sa, sa * pga**0.01).notes + fit_cloud(1 / edp, sa).notes)
    assert "nearly collinear" in notes
    assert "only 10 records" in notes
    assert "does not rise" in notes


def test_a_planted_second_period_is_found():
    random = np.random.default_rng(7)
    periods = np.linspace(0.1, 1.5, 15)
    sa = np.exp(random.normal(-1.4, 0.7, 2000))
    shape = np.exp(random.normal(0, 0.15, (2000, 15)).cumsum(axis=1))
    edp = 9 * sa * shape[:, 6] ** 0.5 * np.exp(random.normal(0, 0.1, 2000))
    found = efficiency.second_period(edp, sa, shape * sa[:, None], periods)
    assert found.period == pytest.approx(0.7)
    assert found.dispersion == pytest.approx(0.1, abs=0.005)
    assert found.reduction == pytest.approx(1 - 0.1 / np.sqrt(0.1**2 + 0.25 * 7 * 0.15**2), abs=0.02)


def test_each_range_has_its_own_fit_or_none():
    im = [*IM, 0.7, *(IM * 10)]
    ranges = efficiency.each_range([*EDP, 5, *EDP**3], im, edges=[0.5, 0.8, 10])
    assert [part.records for part in ranges] == [4, 1, 4, 0]
    assert [part.dispersion for part in ranges] == pytest.approx(
        [0.02**0.5, np.nan, 3 * 0.02**0.5, np.nan], nan_ok=True
    )
    with pytest.raises(InputError, match="must rise"):
        efficiency.each_range(EDP, IM, [0.4, 0.2])


def test_collinear_pairs_have_no_figure_but_bad_numbers_are_errors():
    edp, sa, pga = folsom(5000)
    pairs = efficiency.each_pair(edp, {"sa": sa, "sd": 3 * sa, "pga": pga})
    assert np.isnan(pairs["sa", "sd"].dispersion)
    assert pairs["sd", "pga"].dispersion == pytest.approx(0.198, abs=0.005)
    with pytest.raises(InputError, match="at least 0"):
        efficiency.each_measure(-edp, {"sa": sa})


@given(st.integers(0, 10**6))
def test_stripes_recover_their_curve(seed):
    random = np.random.default_rng(seed)
    median, beta = np.exp(random.uniform(-6, 6)), random.uniform(0.05, 1.5)
    scores = np.sort(random.uniform(-1, 1, 5) + np.arange(-2, 3))
    fit = fit_stripes(median * np.exp(beta * scores), 10**8, np.round(10**8 * stats.norm.cdf(scores)))
    assert fit[:2] == pytest.approx((median, beta), rel=1e-5)


@pytest.mark.parametrize(
    ("failures", "message"),
    [
        ([0, 0, 0], "No record fails"),
        ([9, 9, 9], "Every record fails"),
        ([0, 4, 9], "beta cannot be estimated"),
        ([9, 4, 0], "Were survivals counted"),
        ([6, 4, 3], "does not rise"),
        ([4, 4, 4], "does not rise"),
        ([1, 4, 10], "Stripe 3 has 10 failures out of 9"),
        ([0.1, 0.5, 0.9], "must be a count"),
        ([1, 2], "shapes do not match"),
    ],
)
def test_stripes_with_no_curve_are_refused(failures, message):
    with pytest.raises(InputError, match=message):
        fit_stripes([0.2, 0.4, 0.8], 9, failures)


def test_damage_index_weights_by_area():
    assert damage_index([1, 0.5, 0], [1, 2, 5]) == 0.25
    with pytest.raises(InputError, match="at most 1"):
        damage_index([50, 0], [1, 1])
    with pytest.raises(InputError, match="2 elements and areas has 3"):
        damage_index([1, 0], [1, 1, 1])
