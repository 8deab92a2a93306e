"""Response spectra of the 100 PEER records at their 111 periods, against gmspy, pyrotd and eqsig."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Ratio, best_times
from damcalc import read_record, response_spectrum
from damcalc.arrays import Floats
from damcalc.demand import oscillators

RECORDS = Path(__file__).resolve().parents[2] / "shared" / "data" / "records"
#: The slow libraries get every fifth record. The target is on all of them.
_SAMPLED = 5
Spectrum = Callable[[Floats, float, Floats], Floats]


def _peers() -> dict[str, Spectrum]:
    import eqsig.sdof
    import gmspy
    import pyrotd

    pyrotd.processes = 1  # like the others
    return {
        "gmspy": lambda a, dt, periods: gmspy.elas_resp_spec(dt, a, periods.copy(), 0.05)[:, 0],
        "pyrotd": lambda a, dt, periods: pyrotd.calc_spec_accels(dt, a, 1 / periods, 0.05).spec_accel,
        "eqsig": lambda a, dt, periods: eqsig.sdof.pseudo_response_spectra(a, dt, periods, 0.05)[2],
    }


def run() -> Iterator[Ratio]:
    table = pd.read_csv(RECORDS / "peer_published_spectra.csv")
    groups = list(table.groupby("file"))
    records = [read_record(RECORDS / "peer" / str(name)) for name, _ in groups]
    periods = groups[0][1]["period_s"].to_numpy()
    published = np.array([rows["psa_g"] for _, rows in groups])
    results: dict[str, Floats] = {}

    def compute(name: str, spectrum: Spectrum, every: int) -> None:
        oscillators._bank.cache_clear()  # every run pays for its own set-up
        results[name] = np.array(
            [spectrum(record.acceleration, record.dt, periods) for record in records[::every]]
        )

    for name, peer in _peers().items():
        peer(records[0].acceleration, records[0].dt, periods)  # gmspy compiles here, off the clock
        every = 1 if name == "gmspy" else _SAMPLED
        works = partial(compute, "damcalc", response_spectrum, every), partial(compute, name, peer, every)
        ours, theirs = best_times(*works, repeats=3 if name == "gmspy" else 1)
        miss = np.abs(results[name] / published[::every] - 1).max()
        detail = (
            f"{theirs:.2f} s against {ours:.2f} s on {len(results[name])} records; {name} differs from "
            f"PEER's values by up to {miss:.0%}"
        )
        target = 2 if name == "gmspy" else None
        yield Ratio(f"Spectra, {name}'s time over ours", theirs / ours, at_least=target, detail=detail)
    compute("damcalc", response_spectrum, 1)
    miss = (np.abs(results["damcalc"] - published) / (1e-8 + 1e-5 * published)).max()
    yield Ratio("Spectra, our worst miss of PEER's values over 1e-8 g + 1e-5 of the value", miss, at_most=1)
