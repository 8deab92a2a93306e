"""What the hazard readers give."""

from dataclasses import dataclass

from damcalc.arrays import Floats, Texts
from damcalc.hazard.inputs import HazardInputs
from damcalc.readers.source import Source


@dataclass(frozen=True)
class HazardSites:
    """One row for each site. Missing text is "" and a missing number is NaN."""

    hazard: HazardInputs
    id: Texts
    name: Texts
    province: Texts
    latitude: Floats
    longitude: Floats
    fault: Texts
    """Why a site's figures cannot be used, with the cell."""
    note: Texts
    """What a dam that takes this site's hazard should be told."""
    label: str
    """How messages name the file."""
    source: Source
    remarks: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.id)
