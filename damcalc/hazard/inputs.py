"""Hazard as users give it, before it is checked and drawn as curves."""

from dataclasses import dataclass

import numpy as np

from damcalc.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class HazardInputs:
    """One row for each dam or site. NaN is "not given". Points may be in any order, with gaps."""

    pga: Floats
    """(rows, points), in g."""
    probability: Floats
    """(rows, points): the annual probability of exceeding each PGA."""
    k1: Floats
    k2: Floats
    standard_probability: Floats

    @classmethod
    def empty(cls, rows: int) -> "HazardInputs":
        return cls.from_points(np.empty((rows, 0)), np.empty((rows, 0)))

    @classmethod
    def from_points(cls, pga: Floats, probability: Floats) -> "HazardInputs":
        """Either array may be a single row that all the rows share."""
        pga, probability = np.broadcast_arrays(pga, probability)
        k1, k2, standard = np.full((3, len(pga)), np.nan)
        return cls(pga, probability, k1, k2, standard)

    def __len__(self) -> int:
        return len(self.k1)

    def __getitem__(self, rows: slice | Ints | Mask) -> "HazardInputs":
        return HazardInputs(
            self.pga[rows],
            self.probability[rows],
            self.k1[rows],
            self.k2[rows],
            self.standard_probability[rows],
        )

    @property
    def given(self) -> Mask:
        """The rows that hold any hazard figure, usable or not."""
        points = (~np.isnan(self.pga) & ~np.isnan(self.probability)).any(axis=1)
        return points | ~np.isnan(self.k1) | ~np.isnan(self.k2) | ~np.isnan(self.standard_probability)
