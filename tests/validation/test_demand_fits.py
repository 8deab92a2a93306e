"""Published cloud and stripe fits."""

import pandas as pd
import pytest

from damcalc import fit_cloud
from damcalc.demand.stripes import fit_stripes


def test_esrm20_censored_regression(data):
    cloud = pd.read_csv(data / "demand/esrm20_cloud.csv")
    fit = fit_cloud(cloud.edp, cloud.pga_g, censor_at=0.036, drop_below=0.0004)
    assert (fit.count, fit.censored_count) == (132, 2)
    assert [*fit.coefficients, fit.dispersion] == pytest.approx([-6.650269, 2.564951, 0.507748], abs=4e-5)


def test_esrm20_least_squares(data):
    cloud = pd.read_csv(data / "demand/esrm20_cloud.csv")
    fit = fit_cloud(cloud.edp, cloud.pga_g)
    assert [*fit.coefficients, fit.dispersion] == pytest.approx([-6.544245, 1.539611, 0.620678], abs=1e-6)


def test_bakers_example(data):
    fit = fit_stripes(*pd.read_csv(data / "demand/msa_baker_example.csv").to_numpy().T)
    assert (fit.median, fit.beta, fit.log_likelihood) == pytest.approx(
        (1.076116, 0.429237, -10.797705), abs=1e-6
    )


def test_standard_errors_of_building_b2(data):
    fit = fit_stripes(*pd.read_csv(data / "demand/msa_b2_existing.csv").to_numpy().T)
    assert (fit.median, fit.beta) == pytest.approx((2.381, 0.572), abs=5e-4)
    assert (fit.median_error, fit.beta_error) == pytest.approx((0.09, 0.04), abs=5e-3)


def test_eight_wood_frame_buildings(data):
    counts = pd.read_csv(data / "demand/msa_wood_frame.csv").to_numpy().T
    published = pd.read_csv(data / "demand/msa_wood_frame_published_fits.csv")
    assert len(published) == 8
    for failures, theta, beta in zip(counts[1:], published.theta, published.beta, strict=True):
        assert fit_stripes(counts[0], 45, failures)[:2] == pytest.approx((theta, beta), rel=1e-4)
