"""`failure_rate` on 100,000 curves of 20 levels, against OpenQuake and against the closed form."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Ratio, best_times
from benchmarks.peer_openquake import CALLS, LEVELS, classical_damage_calls
from damcalc.hazard.risk import failure_rate

CURVES = 100_000


def run() -> Iterator[Ratio]:
    random = np.random.default_rng(1)
    k0, k = 10 ** random.uniform(-6, -4, CURVES), random.uniform(1.5, 4, CURVES)
    median, beta = random.uniform(0.2, 3, CURVES), random.uniform(0.2, 0.7, CURVES)
    power_laws = k0[:, None] * LEVELS ** -k[:, None]
    exact = k0 * median**-k * np.exp((k * beta) ** 2 / 2)
    error = np.abs(failure_rate(LEVELS, power_laws, median, beta) / exact - 1).max()
    yield Ratio("failure_rate, largest relative error against the closed form", error, at_most=1e-6)

    # Timed on curves that bend, as real ones do, so that no two segments have the same slope.
    rates = power_laws * np.exp(-LEVELS / random.uniform(0.3, 3, (CURVES, 1)))
    ours, peer = best_times(
        lambda: failure_rate(LEVELS, rates, median, beta), classical_damage_calls(), repeats=7
    )
    ours, peer = ours / CURVES, peer / CALLS
    yield Ratio(
        "failure_rate, times as fast for each curve as OpenQuake's classical_damage",
        peer / ours,
        at_least=50,
        detail=f"{ours * 1e6:.2f} µs against {peer * 1e6:.0f} µs",
    )
