"""`Uncertain`, its NumPy rules and formatting, the input distributions and `lift`."""

from . import rules_arithmetic, rules_layout, rules_products  # noqa: F401 (they fill the table)
