"""`Uncertain`, its NumPy rules and formatting, the input distributions and `lift`."""

# They fill the table of rules.
from . import rules_arithmetic, rules_layout, rules_linalg, rules_products  # noqa: F401
