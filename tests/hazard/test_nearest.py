import math

import numpy as np
import pytest

from damcalc.hazard.nearest import distance_km, nearest_site


def by_cosines(latitude, longitude, site_latitude, site_longitude):
    a, b, across = np.radians(latitude), np.radians(site_latitude), np.radians(longitude - site_longitude)
    return 6371.0088 * np.arccos(np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(across))


def test_distances_with_a_closed_form():
    quarter = math.pi / 2 * 6371.0088
    assert distance_km([0, 0, 45, 10], [0, 0, 0, 5], [90, 0, 45, 10], [0, 180, 180, 5]) == pytest.approx(
        [quarter, 2 * quarter, quarter, 0]
    )


@pytest.mark.parametrize("count", [40, 900])
def test_the_nearest_is_that_of_a_full_search(count):
    random = np.random.default_rng(1)
    latitude, site_latitude = random.uniform(-89, 89, (2, count))
    longitude, site_longitude = random.uniform(-180, 180, (2, count))
    every = by_cosines(latitude[:, None], longitude[:, None], site_latitude, site_longitude)
    site, km = nearest_site(latitude, longitude, site_latitude, site_longitude)
    assert site.tolist() == every.argmin(axis=1).tolist()
    assert km == pytest.approx(every.min(axis=1), rel=1e-6)


def test_missing_coordinates_and_sites_in_one_place():
    site, km = nearest_site(
        np.array([np.nan, 49]),
        np.array([-123, -123.0]),
        np.array([np.nan, 49, 49]),
        np.array([0, -123, -123.0]),
    )
    assert site.tolist() == [-1, 1]
    assert km == pytest.approx([np.nan, 0], nan_ok=True)


def test_a_point_keeps_to_its_group():
    same, groups = np.zeros(3), (np.array([0, 1, 2]), np.array([0, 1, 1]))
    assert nearest_site(same, same, np.array([0, 50, 20.0]), same, groups)[0].tolist() == [0, 2, -1]
