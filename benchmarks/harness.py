"""Timing, and the record of a ratio against its target."""

import gc
import time
from collections.abc import Callable
from typing import NamedTuple


class Ratio(NamedTuple):
    work: str
    ratio: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""
    """The two measurements behind the ratio."""

    @property
    def met(self) -> bool:
        too_high = self.at_most is not None and not self.ratio <= self.at_most
        too_low = self.at_least is not None and not self.ratio >= self.at_least
        return not (too_high or too_low)


def best_times(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """The shortest time of each work, in seconds. They take turns, so a busy spell hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            gc.collect()
            start = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
