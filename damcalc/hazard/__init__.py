"""Hazard curves, Equation 1 of Lin and Adams, the nearest site and the risk integral."""
