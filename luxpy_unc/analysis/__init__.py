"""Statistics, budgets and the law of propagation, on graph nodes."""
