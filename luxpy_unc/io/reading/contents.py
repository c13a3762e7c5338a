"""A file's spectra and their stated uncertainty, as checked, plain arrays."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...checks import Array
from . import certificates, finder, limits, sources, titles, units
from .cells import plain
from .options import Options
from .selection import Selection, select
from .table import Column, Log, Table

_STATED_COUNT = re.compile(
    r"number of (?:pixels|(?:data )?points)[a-z ]*\W{1,3}(\d+)\W*$", re.I | re.M
)
_MULTIPLIER = re.compile(
    r"(?:multipl(?:y|ied)\b.*\bby|scal(?:e|ing) factor)\W+(?!1(?:[.,]0*)?\W*$)\d.*", re.I | re.M
)
_IN_WORDS = re.compile(
    r"^.*(?:(?:uncertaint|unsicherheit|incertitude).*\d|\bU\b.*k ?= ?\d).*", re.I | re.M
)
_FILL_VALUES = (-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999)
_ROUNDED = 0.06  # how far √cov may be from std when both are printed to two digits


@dataclass
class Contents:
    """Values in the file's own unit, at rising wavelengths in nm."""

    wavelengths: Array
    values: Array  # (spectra, wavelengths)
    names: tuple[str, ...]
    unit: units.Unit | None = None
    stated_lux: tuple[float | None, ...] = ()
    u: Array | None = None  # like `values`; standard, absolute, and signed if stated as relative
    cov: Array | None = None


def contents(path: Path, options: Options, log: Log) -> Contents:
    """Read a text file or a workbook."""
    table = finder.choose(sources.tables(path, options, log), options.table, log)
    chosen = select(table, options, log)
    for doubt in table.doubts:
        log.doubt(doubt)
    points = _points(table, chosen, options, log)
    axis = table.wavelengths
    wavelengths = units.in_nanometres(axis.values[points], axis.title, options.wavelength_unit, log)
    values = np.array([column.values[points] for column in chosen.values])
    result = Contents(
        wavelengths,
        values,
        tuple(column.title or f"column {column.position}" for column in chosen.values),
        _unit(table, chosen.values, log),
        tuple(column.stated_lux for column in chosen.values),
    )
    _check_values(table, chosen, result, log)
    if result.unit is None and not np.array_equal(wavelengths, axis.values[points]):
        log.note("The values were not rescaled; luxpy takes a spectral density to be per nm.")
    if chosen.uncertainties:
        result.u = _uncertainties(table, chosen, points, result, options, log)
    elif (
        options.u_column is None and not chosen.matrix and (said := _IN_WORDS.search(table.context))
    ):
        log.doubt(
            f"Its text states an uncertainty, {said[0][:60].strip()!r}, which was not read. Add it "
            "as an effect, and pass u_column=False."
        )
    if chosen.matrix and (options.correlation is None or result.u is None):
        u = None if result.u is None else result.u[0]
        way_out = "; pass correlation= to use the uncertainty column alone"
        result.cov = covariance(chosen.matrix, points, u, "" if u is None else way_out)
    return result


def _check_values(table: Table, chosen: Selection, read: Contents, log: Log) -> None:
    """Warn of signs that the numbers do not mean what they were taken to."""
    if read.unit is None and (unclear := [*filter(units.looks_radiometric, read.names)]):
        log.doubt(
            f"The unit in {unclear[0]!r} was not understood, so the values are as in the file. If "
            "its characters look wrong, pass encoding=."
        )
    for column in (*chosen.values, *chosen.uncertainties):
        rest = plain(column.title)
        for unit in units.radiometric(rest):
            rest = rest.replace(unit.text, "")
        if titles.has_power_of_ten(rest):
            log.doubt(f"The power of ten in the title of column {column} was not applied.")
        if titles.is_logarithmic(rest):
            log.doubt(f"Column {column} is on a logarithmic scale, which was not undone.")
    if multiplier := _MULTIPLIER.search(table.context):
        log.doubt(f"Its text says {multiplier[0][:60].strip()!r}, which was not applied.")
    filled = np.isin(read.values, _FILL_VALUES)
    if filled.any() and read.values[~filled].min(initial=0) > read.values[filled].max() / 2:
        row, at = np.argwhere(filled)[0]
        log.doubt(
            f"The value {read.values[row, at]:g} at {read.wavelengths[at]:g} nm looks like a code "
            "for a missing one, but was read as it stands; empty such cells and pass "
            "skip_missing=True."
        )


def _points(table: Table, chosen: Selection, options: Options, log: Log) -> Array:
    """The indices of the points to keep, by rising wavelength."""
    axis, word = table.wavelengths, table.line_word
    remedy = "correct it, or pass skip_missing=True to leave that wavelength out"
    if table.broken and not options.skip_missing:
        line, cell = table.broken[0]
        raise ValueError(f"{word} {line} has {_shown(cell)} for a wavelength; {remedy}")
    good = np.ones(len(axis.values), bool)
    factors = (
        [chosen.coverage] if chosen.coverage and chosen.uncertainties and options.k is None else []
    )
    for column in (axis, *chosen.values, *chosen.uncertainties, *factors):
        bad = ~np.isfinite(column.values)
        if bad.any() and not options.skip_missing:
            at = int(bad.argmax())
            cell = column.faults.get(at, "")
            place = f"at {axis.values[at]:g}" if column.line else f"in column {column}"
            hint = (
                "; if that is a number, pass decimal="
                if re.fullmatch(r"[\d.,eE+-]{3,}", cell) and re.search(r"\d", cell)
                else ""
            )
            raise ValueError(
                f"{word} {column.line or table.lines[at]} has {_shown(cell)} {place}; "
                f"{remedy}{hint}"
            )
        good &= ~bad
    if skipped := len(table.broken) + int((~good).sum()):
        log.note(f"Points left out for want of a number: {skipped}.")
    points = np.flatnonzero(good)
    if len(points) < 2:
        raise ValueError("fewer than two wavelengths have all their numbers; pass column=")
    _check_order(table, points, log)
    stated = _STATED_COUNT.search(table.context)
    if stated and int(stated[1]) != len(good):
        log.doubt(f"The header announces {stated[1]} points, but the table has {len(good)}.")
    return points if axis.values[points[0]] < axis.values[points[-1]] else points[::-1]


def _shown(cell: str) -> str:
    return repr(cell[:40]) if cell else "no number"


def _check_order(table: Table, points: Array, log: Log) -> None:
    values = table.wavelengths.values[points]
    steps = np.diff(values)
    wrong = np.sign(steps) != (1 if (steps > 0).sum() >= (steps < 0).sum() else -1)
    if wrong.any():
        at = int(wrong.argmax())
        fault = "is repeated" if steps[at] == 0 else f"follows {values[at]:g}"
        raise ValueError(
            f"the wavelength {values[at + 1]:g} in {table.line_word} {table.lines[points[at + 1]]} "
            f"{fault}; wavelengths must rise or fall throughout, and an empty line must part two "
            "tables"
        )
    if values.min() <= 0:
        line = table.lines[points[values.argmin()]]
        raise ValueError(
            f"the wavelength in {table.line_word} {line}, {values.min():g}, is not positive"
        )
    for end, rest in ((0, steps[1:]), (-1, steps[:-1])):
        if len(rest) >= 3 and abs(steps[end]) > 10 * np.abs(rest).max():
            log.doubt(
                f"The wavelength {values[end]:g} in {table.line_word} {table.lines[points[end]]} "
                "lies far from the others; remove it if it is not part of the spectrum."
            )


def _unit(table: Table, columns: list[Column], log: Log) -> units.Unit | None:
    """The radiometric unit in the columns' titles or, failing that, in the text around them."""
    around = {(u.si, u.factor): u for u in units.radiometric(table.context) if "/nm" in u.si}
    found = {}
    for column in columns:
        own = units.radiometric(column.title)
        if not own and len(around) == 1 and _may_be_radiometric(column):
            own = [*around.values()]
            if np.nanmax(column.values) in (1, 100):
                log.doubt(
                    f"Column {column} was taken to be in {own[0].text}, which the text around it "
                    "names, but it looks normalised; check its scale."
                )
        found[(own[0].si, own[0].factor) if own else None] = own[0] if own else None
    if len(found) > 1:
        raise ValueError("the columns have different units; pass column= with one at a time")
    return found.popitem()[1]


def _may_be_radiometric(column: Column) -> bool:
    """Beside a normalised spectrum, a unit in the text is that of its peak or of another column."""
    others = (titles.kind_of_unit, titles.is_relative, titles.is_photons, titles.is_no_light)
    return not any(is_other(column.title) for is_other in others)


def _uncertainties(
    table: Table, chosen: Selection, points: Array, read: Contents, options: Options, log: Log
) -> Array:
    if chosen.matrix and options.u_unit is None and chosen.uncertainties[0].title.lower() == "std":
        options = replace(options, u_unit="absolute")  # the layout defines it so
    rows = []
    for spectrum, values, column in zip(
        chosen.values, read.values, chosen.uncertainties, strict=True
    ):
        figures = column.values[points]
        if (figures < 0).any():
            line = column.line or table.lines[points[figures.argmin()]]
            raise ValueError(
                f"{table.line_word} {line} has a negative uncertainty, {figures.min():g}"
            )
        k: Array | float
        if chosen.coverage and options.k is None:
            k, stated = chosen.coverage.values[points], f"k in column {chosen.coverage}"
            if (k <= 0).any():
                raise ValueError(f"column {chosen.coverage} is no coverage factor; pass k=")
        else:
            k = certificates.coverage_factor(column, table.context, options, log)
            stated = f"k = {k:g}"
        u, kind = certificates.absolute(
            column, figures / k, spectrum, values, read.unit, table.context, options, log
        )
        log.note(f"Uncertainty: column {column}, {kind}, {stated}.")
        rows.append(u)
    return np.array(rows)


def covariance(columns: list[Column], points: Array, u: Array | None, way_out: str) -> Array:
    """The covariance matrix at `points`, from the columns cov_i, or corr_i and the column `u`."""
    size = len(columns[0].values)
    limits.MATRIX.check(size)
    kind = "corr" if columns[0].heading[-1].lower().startswith("corr") else "cov"
    if len(columns) != size:
        raise ValueError(
            f"it has {size} rows but {len(columns)} columns {kind}_i, so it is cut short or "
            f"edited{way_out}"
        )
    matrix = np.array([columns[at].values[points] for at in points]).T
    if not np.isfinite(matrix).all():
        row, at = points[np.argwhere(~np.isfinite(matrix))[0]]
        raise ValueError(
            f"the matrix has {_shown(columns[at].faults.get(row, ''))} in row {row} of "
            f"{columns[at].title}{way_out}"
        )
    if kind == "corr":
        if u is None:
            raise ValueError("it has a correlation matrix but no uncertainty; pass u_column=")
        matrix *= np.outer(u, u)
    if u is not None:
        diagonal = np.sqrt(np.abs(np.diag(matrix)))
        off = np.abs(diagonal - np.abs(u)) > _ROUNDED * np.abs(u)
        if off.any():
            at = int(off.argmax())
            raise ValueError(
                f"in row {points[at]} the matrix gives u = {diagonal[at]:.4g} but the uncertainty "
                f"column {abs(u[at]):.4g}{way_out}"
            )
    return matrix
