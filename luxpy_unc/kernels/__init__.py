"""Tuned array code: plain arrays in, plain arrays out."""
