"""The peer for the risk and ranking benchmarks: OpenQuake's `classical_damage`.

OpenQuake is no dependency of damcalc. Its own requirements would replace numba and pull in Django and GDAL,
so install it bare, with only what `openquake.risklib.scientific` imports:

    pip freeze --exclude-editable > kept.txt
    pip install --no-deps openquake.engine==3.26.2
    pip install -c kept.txt alpha_shapes decorator fiona h3 h5py numba psutil pyproj pyzmq shapely toml

pip then lists OpenQuake's unmet requirements, which do not matter here. The first import compiles
OpenQuake's kernels and takes minutes.
"""

from collections.abc import Callable

import numpy as np

#: The levels of PGA (g) at which the curve is given.
LEVELS = np.geomspace(0.005, 5.0, 20)
#: Calls in one run of `classical_damage_calls`.
CALLS = 2_000


def classical_damage_calls() -> Callable[[], None]:
    """A work for `best_times`: CALLS calls, each with one fragility function on a curve of 20 levels.

    Its time over CALLS is the time of one call. The inputs are made beforehand, and are not timed.
    """
    try:
        from openquake.risklib import scientific
    except ImportError as error:
        raise SystemExit(f"OpenQuake cannot be imported ({error}).\n\n{__doc__}") from None

    functions = [scientific.FragilityFunctionContinuous("failure", 0.6, 0.3, minIML=0, maxIML=0)]
    probabilities = -np.expm1(-1e-5 * LEVELS**-2.0)

    def work() -> None:
        for _ in range(CALLS):
            scientific.classical_damage(functions, LEVELS, probabilities, 1.0, 1.0)

    return work
