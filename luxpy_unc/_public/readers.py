"""Public names of this area."""

from ..io.csv_layout import from_csv, to_csv
from ..io.datasets import from_xarray, to_netcdf, to_xarray
from ..io.frames import to_pandas
from ..io.read import read_spectrum

__all__ = [
    "from_csv",
    "from_xarray",
    "read_spectrum",
    "to_csv",
    "to_netcdf",
    "to_pandas",
    "to_xarray",
]
