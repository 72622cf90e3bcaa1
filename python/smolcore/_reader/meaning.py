"""What a scan's numbers mean: from the arguments, or else from what the file states."""

import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from smolcore._reader import tsi, units
from smolcore._reader.headings import names_logarithms, names_radii
from smolcore._reader.numbers import parse_size
from smolcore._reader.scan import Scan, key
from smolcore._reader.units import Concentration, Quantity

T = TypeVar("T")

_EXAMPLES = {
    "quantity": '"dN/dlogDp", "dN/dlnDp", "dN/dDp", "dV/dlogDp" or "number" (per bin)',
    "diameter_unit": '"nm", "um" or "m"',
    "concentration_unit": '"cm-3" or "m-3"; for a volume, "um3/cm3"',
}


class Given(NamedTuple):
    quantity: Quantity | None
    length: float | None
    concentration: Concentration | None


class Meaning(NamedTuple):
    quantity: Quantity
    to_diameter: float  # from a size in the file to a diameter in metres
    to_si: float  # from a value in the file to SI, and per diameter rather than per radius


def parse_arguments(quantity: object, diameter_unit: object, concentration_unit: object) -> Given:
    return Given(
        _argument("quantity", quantity, units.quantity_in),
        _argument("diameter_unit", diameter_unit, units.length_unit),
        _argument("concentration_unit", concentration_unit, units.concentration_unit),
    )


def resolve(scan: Scan, given: Given, notes: list[str]) -> Meaning:
    """Settle the quantity and the units. An argument overrules the file, but not silently."""
    if scan.from_instrument and given.quantity is None:
        tsi.check_is_concentration(scan)
    if any(map(names_logarithms, scan.size_labels)):
        raise ValueError(f"the sizes are logarithms ({scan.size_labels[0]!r}); give diameters")
    stated_quantity = _stated_quantity(scan)
    quantity = given.quantity or stated_quantity
    stated_length = _stated_length(scan)
    length = given.length or stated_length
    stated_unit = _stated_concentration(scan, stated_quantity or quantity)
    unit = given.concentration or stated_unit

    if quantity is None or length is None or unit is None:
        missing = [n for n, v in zip(_EXAMPLES, (quantity, length, unit), strict=True) if not v]
        wanted = " and ".join(f"{name}= (such as {_EXAMPLES[name]})" for name in missing)
        raise ValueError(f"the file does not say what its numbers mean; give {wanted}")
    overruled = {
        "quantity": stated_quantity not in (None, quantity),
        "diameter_unit": stated_length not in (None, length),
        "concentration_unit": stated_unit is not None
        and not math.isclose(stated_unit.scale, unit.scale),
    }
    notes += [
        f"{name}= differs from what the file states; the argument is used"
        for name, differs in overruled.items()
        if differs
    ]
    is_radius = any(map(names_radii, scan.size_labels))
    to_si = _value_scale(quantity, unit, length)
    return Meaning(quantity, length * (2 if is_radius else 1), to_si)


def _argument(name: str, text: object, parse: Callable[[str], T | None]) -> T | None:
    if text is None:
        return None
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a string such as {_EXAMPLES[name]}, not {text!r}")
    if (value := parse(text)) is None:
        raise ValueError(f"{name}={text!r} is not known; use one such as {_EXAMPLES[name]}")
    return value


def _value_scale(quantity: Quantity, unit: Concentration, length: float) -> float:
    # With every length in metres, "m-3" is taken to mean SI for any weight.
    is_si = unit.weight == "number" and unit.scale == 1 and length == 1
    if unit.weight != quantity.weight and not is_si:
        example = {
            "number": "cm-3",
            "diameter": "mm/cm3",
            "surface": "um2/cm3",
            "volume": "um3/cm3",
            "mass": "ug/m3",
        }[quantity.weight]
        raise ValueError(
            f"the quantity is a {quantity.weight} but its unit is that of a {unit.weight}; give "
            f'concentration_unit= (such as "{example}") or another quantity='
        )
    if quantity.per in ("diameter", "radius"):
        return unit.scale / (unit.per_length or length) / (2 if quantity.per == "radius" else 1)
    if unit.per_length:
        raise ValueError(
            "the unit is per length but the quantity is not; give quantity= or concentration_unit="
        )
    return unit.scale


def _first(parse: Callable[[str], T | None], labels: Iterable[str]) -> T | None:
    return next((value for value in map(parse, labels) if value is not None), None)


def _agreed(parse: Callable[[str], T | None], labels: Iterable[str]) -> T | None:
    found = {value for value in map(parse, labels) if value is not None}
    return found.pop() if len(found) == 1 else None


def _titles(scan: Scan) -> list[str]:
    return [" ".join(filter(None, row.cells[:20])) for row in scan.preamble]


def _settings(scan: Scan, pattern: str) -> list[str]:
    """The lines of the preamble that begin with a name such as 'Diameter unit'."""
    return [title for title in _titles(scan) if re.match(pattern, key(title).lstrip("#"))]


def _stated_quantity(scan: Scan) -> Quantity | None:
    stated = tsi.stated_quantity(scan) or _first(units.quantity_in, scan.value_labels)
    if stated or any(re.search("cumul|%", label.lower()) for label in scan.value_labels):
        return stated
    # A title that merely says "Number" or "Volume" does not tell per bin from per decade.
    return _agreed(units.quantity_in, (t for t in _titles(scan) if re.search(r"(?i)\bd[nsvm]", t)))


def _stated_length(scan: Scan) -> float | None:
    sizes = (parse_size(cell.text) for cells in scan.sizes.values() for cell in cells)
    suffixes = {size.unit.lower() for size in sizes if size and size.unit}
    if len(suffixes) > 1:
        raise ValueError(f"the sizes mix the units {', '.join(sorted(suffixes))}")
    stated = _first(units.length_in, [*suffixes, *scan.size_labels])
    if stated is None and scan.from_instrument:
        return tsi.stated_length(scan)
    if stated is None and not any(re.search(r"[(\[]", label) for label in scan.size_labels):
        return _agreed(units.length_in, _settings(scan, r"(diameter|size|dp)s?(unit|in)"))
    return stated


def _stated_concentration(scan: Scan, quantity: Quantity | None) -> Concentration | None:
    stated = _first(units.concentration_in, scan.value_labels)
    if stated or any(map(units.has_multiplier, scan.value_labels)):
        return stated
    titles = [title for title in _titles(scan) if units.quantity_in(title)]
    stated = _agreed(units.concentration_in, titles + _settings(scan, "(concentration)?unit"))
    if stated is None and scan.from_instrument:
        return tsi.stated_concentration(scan, quantity.weight if quantity else "number")
    return stated
