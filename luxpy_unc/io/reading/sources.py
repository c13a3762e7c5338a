"""Telling a file's format from its content."""

import stat
from pathlib import Path

from . import finder, limits, standards, workbooks
from .options import Options
from .table import Log, Table
from .text import TextFile

_NETCDF = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def signature(path: Path) -> bytes:
    """Return the first bytes of a file that is within the size limit."""
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(f"{path} is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("it is not a regular file")
    if not status.st_size:
        raise ValueError("it is empty")
    limits.BYTES.check(status.st_size)
    with path.open("rb") as file:
        return file.read(4)


def is_netcdf(path: Path) -> bool:
    return signature(path) in _NETCDF


def tables(path: Path, options: Options, log: Log) -> list[Table]:
    """Return the spectral tables of a text file or a workbook."""
    start = signature(path)
    if start in (workbooks.ZIP, workbooks.OLE):
        found = []
        for sheet, rows in workbooks.sheets(path, start, options.decimal).items():
            for table in finder.find(rows, options):
                table.sheet, table.line_word = sheet, "row"
                found.append(table)
        return found
    if start == b"%PDF":
        raise ValueError("it is a PDF; copy its table into a text file or a workbook")
    file = TextFile(path, options.encoding)
    if standards.is_xml(file.head):
        return standards.tm27(path, file.lines(), options.decimal)
    if standards.is_cgats(file.head):
        return standards.cgats(file.lines(), options.decimal, log)
    return finder.find(file.rows(options.decimal), options)
