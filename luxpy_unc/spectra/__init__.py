"""Uncertain spectra and the effects that make them so."""
