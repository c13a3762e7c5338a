"""Plots, budget files, and the results and report of the command line."""
