"""Whole jobs: each module takes what the readers give through the engine to a result."""
