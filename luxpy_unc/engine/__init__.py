"""Sources, the graph and its evaluation in blocks. Knows nothing of light."""
