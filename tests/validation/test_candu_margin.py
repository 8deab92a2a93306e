"""Table 3.1 of the CANDU 6 paper."""

import pytest

from damcalc import hclpf
from damcalc.margin import published
from damcalc.margin.modes import RESPONSE, assess, combine, governing

STRUCTURE = published.example()
#: F_M, β_R, β_U, A_M and HCLPF as printed.
PRINTED = [(27.37, 0.235, 0.418, 7.995, 2.726), (12.325, 0.257, 0.402, 3.602, 1.215)]


@pytest.mark.parametrize(("mode", "printed"), list(zip(STRUCTURE.modes, PRINTED, strict=True)))
def test_the_printed_factors_give_the_printed_results(mode, printed):
    margin = assess(STRUCTURE, mode)
    factor, beta_r, beta_u, median, capacity = printed
    assert (margin.median_factor, margin.median_capacity_g) == pytest.approx((factor, median), rel=2e-4)
    assert (margin.beta_r, margin.beta_u) == pytest.approx((beta_r, beta_u), abs=1e-3)
    assert margin.hclpf_g == pytest.approx(capacity, rel=1e-3)
    assert margin.capacity_factor * margin.response_factor == pytest.approx(margin.median_factor)


@pytest.mark.parametrize("printed", PRINTED)
def test_hclpf_from_the_printed_median_and_betas(printed):
    _, beta_r, beta_u, median, capacity = printed
    # Half a digit in each β moves HCLPF by 0.165 %.
    assert hclpf(median, beta_r, beta_u) == pytest.approx(capacity, rel=1.65e-3)


def test_the_response_factors():
    worked = [combine([f for f in mode.factors if f.group == RESPONSE]) for mode in STRUCTURE.modes]
    assert worked[0] == pytest.approx((1.156, 0.217, 0.209), abs=5e-4)
    assert worked[1] == pytest.approx((1.354, 0.244, 0.219), abs=5e-4)


def test_the_internal_structure_governs():
    assert governing([assess(STRUCTURE, mode) for mode in STRUCTURE.modes]) == [False, True]
