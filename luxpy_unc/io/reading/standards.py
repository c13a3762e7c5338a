"""The formats that are not tables of cells: IES TM-27 and CGATS."""

import re
from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from . import cells, limits, text
from .cells import RowMaker
from .table import Column, Log, Table

_SPECTRAL_FIELD = re.compile(r"(?:SPEC(?:TRAL)?_?(?:NM)?|NM|R)_?(\d{3,4}(?:\.\d+)?)", re.I)


def is_xml(head: str) -> bool:
    return bool(re.match(r"\s*(?:```\w*\s*)?<(?:\?xml|!|IESTM|html|\w+ xmlns)", head, re.I))


def is_cgats(head: str) -> bool:
    return bool(re.search(r"^[ \t]*BEGIN_DATA_FORMAT\b", head, re.M))


def tm27(path: Path, lines: Iterable[str], decimal: str | None) -> list[Table]:
    """Return the spectra of an IES TM-27 document. Entities are refused, never expanded."""
    limits.XML_BYTES.check(path.stat().st_size)
    document = "\n".join(line for line in lines if not line.startswith("```")).strip()
    try:
        root = ElementTree.fromstring(document)
    except DefusedXmlException:
        raise ValueError("it declares XML entities, which are not expanded; remove them") from None
    except ParseError as error:
        raise ValueError(f"it is not well-formed XML: {error}") from None
    tables = []
    for number, distribution in enumerate(_named(root, "SpectralDistribution")):
        limits.TABLES.check(number)
        points = [
            [point.get("wavelength", "").strip(), (point.text or "").strip()]
            for point in distribution
            if point.tag.rpartition("}")[2] == "SpectralData"
        ]
        limits.LINES.check(len(points))
        if len(points) < 2:
            continue
        mark = decimal or cells.decimal_mark(points[:300], ",")
        kinds = _named(distribution, "SpectralQuantity")
        quantity = (kinds[0].text or "").strip() if kinds else ""
        series = []
        for at, title in enumerate(("nm", quantity)):
            row = RowMaker().row(0, [point[at] for point in points], mark)
            series.append(Column(at, (title,) if title else (), row.numbers, row.texts))
        table = Table(series[0], series[1:], [*range(1, len(points) + 1)], label="IES TM-27")
        table.line_word = "point"
        tables.append(table)
    if not tables:
        raise ValueError(
            "it is XML or HTML without the SpectralData of IES TM-27; if it is a spreadsheet, "
            "save it as xlsx or CSV"
        )
    return tables


def _named(root: Element, name: str) -> list[Element]:
    return [element for element in root.iter() if element.tag.rpartition("}")[2] == name]


def cgats(lines: Iterable[str], decimal: str | None, log: Log) -> list[Table]:
    """Return the spectra of a CGATS file, such as ArgyllCMS writes."""
    keywords: dict[str, str] = {}
    fields: list[str] = []
    words: list[str] = []
    tables: list[Table] = []
    section, first, count = "", 0, 0
    for at, line in enumerate(lines, 1):
        parts = [] if line.lstrip().startswith("#") else text.split(line, "")
        count += len(parts)
        limits.CGATS_CELLS.check(count)
        if not parts:
            continue
        if parts[0] == "BEGIN_DATA_FORMAT":
            section, fields = "format", parts[1:]
        elif parts[0] == "BEGIN_DATA":
            section, words, first = "data", [], at + 1
        elif parts[0] in ("END_DATA_FORMAT", "END_DATA"):
            if section == "data":
                tables += _cgats_tables(keywords, fields, words, first, decimal, log)
                limits.TABLES.check(len(tables))
            section = ""
        elif section:
            (fields if section == "format" else words).extend(parts)
        elif len(parts) > 1:
            keywords[parts[0]] = parts[1]
    if section:
        raise ValueError("it ends before END_DATA, so it is cut short")
    if not tables:
        raise ValueError("it is a CGATS file without spectral fields such as SPEC_380")
    return tables


def _cgats_tables(
    keywords: dict[str, str],
    fields: list[str],
    words: list[str],
    line: int,
    decimal: str | None,
    log: Log,
) -> list[Table]:
    matches = {at: _SPECTRAL_FIELD.fullmatch(field) for at, field in enumerate(fields)}
    named = {at: float(match[1]) for at, match in matches.items() if match}
    if len(named) < 2 or not words:
        return []

    def stated(keyword: str) -> float | None:
        return cells.number(keywords.get(keyword, "").replace(",", "."), ".")

    sets = [words[start : start + len(fields)] for start in range(0, len(words), len(fields))]
    if len(sets[-1]) != len(fields):
        raise ValueError(f"its {len(words)} values do not fill sets of {len(fields)} fields")
    mark = decimal or cells.decimal_mark(([one[at] for at in named] for one in sets[:20]), ",")
    names = [fields.index(field) for field in ("SAMPLE_NAME", "SAMPLE_ID") if field in fields]
    maker, columns = RowMaker(), []
    for position, one in enumerate(sets, 1):
        row = maker.row(line, [one[at] for at in named], mark)
        heading = tuple(one[at] for at in names[:1])
        columns.append(Column(position, heading, row.numbers, row.texts, line + position - 1))
    if stated("NUMBER_OF_SETS") not in (None, len(sets)):
        log.doubt(f"NUMBER_OF_SETS is {keywords['NUMBER_OF_SETS']}, but {len(sets)} were found.")
    if stated("SPECTRAL_NORM") not in (None, 1):
        log.note(f"The values were not divided by SPECTRAL_NORM, {keywords['SPECTRAL_NORM']}.")
    grids = {"by the field names": np.array([*named.values()])}
    low, high = stated("SPECTRAL_START_NM"), stated("SPECTRAL_END_NM")
    if low is not None and high is not None:
        exact = np.linspace(low, high, len(named))
        if np.abs(exact - grids["by the field names"]).max() <= 0.501:  # the names are rounded
            grids.clear()
        grids["by SPECTRAL_START_NM and SPECTRAL_END_NM"] = exact
    return [
        Table(Column(0, ("nm",), grid), columns, [line] * len(grid), label=f"wavelengths {label}")
        for label, grid in grids.items()
    ]
