"""Units of wavelength and of radiometric quantities, as files spell them."""

import re
from typing import NamedTuple

import numpy as np

from ...checks import Array
from .cells import plain
from .table import Log

_NANOMETRES = {"nm": 1.0, "um": 1e3, "angstrom": 0.1, "m": 1e9}
_WAVELENGTH_UNITS = {
    "nm": r"(?<![a-z])nm(?![a-z])|nanomet",
    "um": r"(?<![a-z])[μu]m(?![a-z])|micron|micromet",
    "angstrom": r"(?<!\w)å(?!\w)|[aå]ngstr|[(\[]aa?[)\]]",
    "m": r"[(\[]m[)\]]|(?:/ ?| in |_)m$",
}
_OPTICAL = (50.0, 1e5)  # nm: what may be taken for a wavelength without being called one

_PREFIXES = {"": 0, "k": 3, "m": -3, "milli": -3, "μ": -6, "u": -6, "micro": -6, "n": -9}
_PREFIXES |= {"nano": -9, "p": -12}
_POWER = re.compile(
    r"(?:(?:10 ?\^? ?|1e)\(?([+-]\d\d?)\)? ?[*·×x]? ?|(?<![^\s(\[{,;:_=/\"]))"
    r"(milli|micro|nano|[kmμunp]?) ?w(?:atts?)?(?=[\s/·⋅*._(]|c?m)"
)
_DIVISOR = re.compile(
    r"(?:[\s/·⋅*._()]|per)*(sq(?:uare|\.)? ?)?"
    r"(nanomet(?:er|re)|micromet(?:er|re)|micron|centimet(?:er|re)|met(?:er|re)|steradian"
    r"|nm|[μu]m|cm|mm|sr|m|å)(?: ?(?:\^|\*\*)?[({]?-?([123])[)}]?(?![\d.]\d)|(?![a-ln-rtv-z]))"
)
# Unlike the "E /" of a title such as "E / (W/m²)", these make the power a divisor.
_RESPONSIVITY = re.compile(r"(?<![a-z])(?:[mμun]?[av]|counts?|cts|dn|s) ?(?:/|per) ?\(?$")
_LENGTHS = {"nanomet": -9, "nm": -9, "micro": -6, "μm": -6, "um": -6, "centimet": -2, "cm": -2}
_LENGTHS |= {"mm": -3, "m": 0, "å": -10}


class Unit(NamedTuple):
    """A radiometric unit: `factor` times the unit `si`, which is made of W, m², sr and nm."""

    text: str
    si: str
    factor: float


def radiometric(text: str) -> list[Unit]:
    """Return the units of power, per area, solid angle or wavelength, that `text` names."""
    text = plain(text)
    lower = text.lower() if len(text.lower()) == len(text) else text
    found = []
    for power in _POWER.finditer(lower):
        if _RESPONSIVITY.search(lower[: power.start()][-16:]):
            continue
        exponent = int(power[1] or 0) + _PREFIXES[power[2]]
        per, end = [], power.end()
        while divisor := _DIVISOR.match(lower, end):
            end, order = divisor.end(), 2 if divisor[1] else int(divisor[3] or 1)
            if divisor[2] in ("sr", "steradian"):
                per.append("/sr")
                continue
            length = next(size for name, size in _LENGTHS.items() if divisor[2].startswith(name))
            if order >= 2:
                per.append("/m²")
                exponent -= 2 * length
            if order != 2:  # W/cm³ is per cm² and per cm of wavelength
                per.append("/nm")
                exponent -= length + 9
        # A divisor that was not understood leaves the whole unit unknown.
        if per and len(set(per)) == len(per) and not re.match(r" ?[/·⋅*] ?\S", lower[end:]):
            written = text[power.start() : end].strip()
            written += ")" * (written.count("(") - written.count(")"))
            si = "W" + "".join(part for part in ("/m²", "/sr", "/nm") if part in per)
            found.append(Unit(written, si, float(f"1e{exponent}")))
    return found


def looks_radiometric(text: str) -> bool:
    return bool(re.search(r"W(?:att)? ?(?:[/·*] ?\(?(?:c?m|nm|sr)|c?m\^?-2)", plain(text)))


def likely_wavelength_unit(values: Array) -> str | None:
    """The unit in which nearly all the values are optical wavelengths, if there is one."""
    low, high = np.quantile(values, [0.1, 0.9], method="nearest")
    for unit in ("nm", "um", "m"):
        if _OPTICAL[0] <= low * _NANOMETRES[unit] and high * _NANOMETRES[unit] <= _OPTICAL[1]:
            return unit if unit != "um" or low < 20 else None
    return None


def in_nanometres(values: Array, title: str, given: str | None, log: Log) -> Array:
    """Convert wavelengths by the unit given, or else by their title and their size."""
    unit = given or _wavelength_unit(values, title, log)
    if unit == "nm":
        return values
    log.note(f"Wavelengths were converted from {unit} to nm.")
    return np.round(values * _NANOMETRES[unit], 9)


def _wavelength_unit(values: Array, title: str, log: Log) -> str:
    title = plain(title)
    stated = [unit for unit, word in _WAVELENGTH_UNITS.items() if re.search(word, title, re.I)]
    low, high = values.min(), values.max()
    span, ask = f"{low:g} to {high:g}", 'pass wavelength_unit="nm", "um", "angstrom" or "m"'
    if len(stated) == 1:
        factor = _NANOMETRES[stated[0]]
        too_small = high * factor < (150 if stated == ["angstrom"] else _OPTICAL[0])
        if too_small or low * factor > _OPTICAL[1]:
            raise ValueError(f"the title {title!r} contradicts wavelengths of {span}; {ask}")
        return stated[0]
    unit = likely_wavelength_unit(values)
    if unit is None or (unit == "nm" and low >= 1800 and high > 3000):  # or ångströms
        raise ValueError(f"the unit of the wavelengths, {span}, is not stated; {ask}")
    if unit != "nm":
        log.doubt(
            f"The wavelengths, {span}, have no stated unit and were taken to be in {unit}; "
            f'wavelength_unit="{unit}" confirms that.'
        )
    return unit
