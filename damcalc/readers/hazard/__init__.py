"""Seismic hazard, from a dam's own row or from a file of sites. It comes out in g and annual probability."""

from damcalc.readers.hazard.files import read_hazard
from damcalc.readers.hazard.sites import HazardSites

__all__ = ["HazardSites", "read_hazard"]
