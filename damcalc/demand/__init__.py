"""Intensity measures, response spectra and demand models."""
