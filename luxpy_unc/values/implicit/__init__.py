"""Implicit models: quantities defined by equations h(y, x) = 0 (JCGM 102 §6.3)."""
