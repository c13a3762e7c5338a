"""The table of luxpy functions, their installation, and the pitfall warnings."""
