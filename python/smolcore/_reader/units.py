"""Quantities and units, as headings and users spell them."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from smolcore._reader.text import plain

Weight = Literal["number", "diameter", "surface", "volume", "mass"]
Per = Literal["bin", "log10", "ln", "diameter", "radius"]

_MAX_LABEL = 200
_LENGTHS = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "dm": 1e-1, "m": 1.0}
_MASSES = {"ng": 1e-12, "ug": 1e-9, "mg": 1e-6, "g": 1e-3, "kg": 1.0}
_WORDS = (
    (r"\\mu ?|\bmicro(?=met|gram)", "u"),
    (r"\bmicrons?\b", "um"),
    (r"\bnano(?=met|gram)", "n"),
    (r"\bmilli(?=met|gram)", "m"),
    (r"\bcenti(?=met)", "c"),
    (r"met(er|re)s?\b", "m"),
    (r"grams?\b", "g"),
    (r"\b(cc|ccm|ml)(?![a-z])", "cm3"),
    (r"\b(l|lit(er|re)s?)(?![a-z])", "dm3"),
    (r"\bper\b", "/"),
    (r"\b(particles?|part|counts?|number|no|p|pt|n)\b\.?|#|^\s*1(?=\s*/)", ""),
    (r"\*\*|[\^{}$]", ""),
    (r"3-1", "-3"),
)
_ANY_UNIT = re.compile(r"(?<![a-z])([a-z]?m|ccm?|m?l)(?![a-z])|met|micron|lit")
_FACTOR = re.compile(r"[ *·._]*(/?) *([a-z]+) ?(-?[123])?[ *·._]*")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]]*)[)\]}]")
_MULTIPLIER = re.compile(r"10 ?(\^|\*\*)|\de[+-]?\d|[x×*] ?10|(?<![\d.])1000+(?![\d.])")

_WEIGHTS: dict[str, Weight] = {
    "n": "number",
    "c": "number",
    "d": "diameter",
    "s": "surface",
    "a": "surface",
    "v": "volume",
    "m": "mass",
}
_DIFFERENTIAL = re.compile(
    r"(?<![a-z])d[ _]?([ncdsavm])[ _/]*d[ _]?(?:(log[ _]?e\b|ln)|(log|lg)(?![ _]?2)|(d)|(r))"
)
_PER_BIN: dict[Weight, str] = {
    "number": r"dn|n|ni|counts?|numbers?|(particles|conc|concentration)(?=.)",
    "surface": r"ds|da|surface|surfacearea",
    "volume": r"dv|volumes?",
    "mass": r"dm|mass",
}
_POWERS: dict[Weight, int] = {"diameter": 1, "surface": 2, "volume": 3}


class Quantity(NamedTuple):
    """What is added up, and what it is divided by."""

    weight: Weight
    per: Per


class Concentration(NamedTuple):
    """A unit of some amount per volume of air."""

    scale: float  # to SI
    weight: Weight
    per_length: float | None  # the nm of cm-3 nm-1, in metres


def quantity_in(label: str) -> Quantity | None:
    """The quantity that a heading such as 'dN/dlogDp (cm-3)' names."""
    label = _normal(label)
    if re.search(r"cumul|%|percent|fraction|raw|normali[sz]ed to", label):
        return None
    if match := _DIFFERENTIAL.search(label):
        pers: tuple[Per, ...] = ("ln", "log10", "diameter", "radius")
        per = next(per for per, group in zip(pers, match.groups()[1:], strict=True) if group)
        return Quantity(_WEIGHTS[match[1]], per)
    unit = next((tail for tail in _tails(label) if _concentration(tail)), "")
    name = re.sub(r"[^a-z]", "", _BRACKETS.sub("", label.removesuffix(unit)))
    for weight, pattern in _PER_BIN.items():
        if re.fullmatch(rf"({pattern})((conc|concentration)?(per|in)(bin|channel))?(in)?", name):
            return Quantity(weight, "bin")
    return None


def length_in(label: str) -> float | None:
    """The unit of length that a heading such as 'Dp [nm]' names, in metres."""
    label = _normal(label)
    if has_multiplier(label) or label.strip() == "d_m":
        return None
    for part in _unit_candidates(label):
        factors = _factors(part.strip(" /"))
        if factors:
            (name, power), *others = factors
            return _LENGTHS.get(name) if power == 1 and not others else None
    return None


def concentration_in(label: str) -> Concentration | None:
    """The unit that a heading such as 'dV/dlogDp (um3/cm3)' names."""
    label = _normal(label)
    if has_multiplier(label):
        return None
    return next(filter(None, map(_concentration, _unit_candidates(label))), None)


def length_unit(text: str) -> float | None:
    """A unit of length and nothing else, in metres."""
    return _LENGTHS.get(_symbols(_normal(text)).strip())


def concentration_unit(text: str) -> Concentration | None:
    """A unit of concentration and nothing else."""
    return _concentration(_normal(text))


def has_multiplier(label: str) -> bool:
    """Whether a heading scales its unit, as 'N (10^3 cm-3)' does."""
    return _MULTIPLIER.search(_normal(label)) is not None


def _normal(label: str) -> str:
    label = label[:_MAX_LABEL]
    return (label if label.isascii() else plain(label)).lower().replace("\ufffd", "?").strip()


def _symbols(text: str) -> str:
    for pattern, symbol in _WORDS:
        text = re.sub(pattern, symbol, text)
    return text


def _unit_candidates(label: str) -> list[str]:
    bare = re.sub(r"[{}$]", "", label)
    return [*_BRACKETS.findall(bare), *_tails(bare)]


def _tails(label: str) -> Iterator[str]:
    """The label from the start of each of its words, the longest first."""
    yield label
    for match in re.finditer(r"[ _,:=]+|/", label):
        if match[0] == "/":
            yield label[match.start() :]
        yield label[match.end() :]


def _factors(text: str) -> list[tuple[str, int]] | None:
    """'um3/cm3' as [('um', 3), ('cm', -3)]."""
    if not _ANY_UNIT.search(text.replace("\\mu", "")):
        return None
    text = _symbols(text).strip()
    # The cube of the volume of air is often lost to a code page.
    text = re.sub(r"(?<=/cm)\?$|(?<=/m)\?$", "3", text)
    text = text.replace("m?3", "m-3")
    factors = []
    position = 0
    while position < len(text):
        match = _FACTOR.match(text, position)
        if not match or match[2] not in _LENGTHS | _MASSES:
            return None
        factors.append((match[2], int(match[3] or 1) * (-1 if match[1] else 1)))
        position = match.end()
    return factors


def _concentration(text: str) -> Concentration | None:
    factors = _factors(text) or []
    if len(factors) == 1 and factors[0][1] == 3 and factors[0][0] in ("cm", "m"):
        factors = [(factors[0][0], -3)]  # as in the heading N_cm3
    air = [name for name, power in factors if power == -3]
    per = [name for name, power in factors if power == -1]
    amount = [(name, power) for name, power in factors if power > 0]
    if len(air) != 1 or len(per) > 1 or len(amount) > 1:
        return None
    if len(factors) != 1 + len(per) + len(amount) or any(n in _MASSES for n in air + per):
        return None
    scale = _LENGTHS[air[0]] ** -3
    per_length = _LENGTHS[per[0]] if per else None
    if not amount:
        return Concentration(scale, "number", per_length)
    name, power = amount[0]
    if name in _MASSES:
        return Concentration(scale * _MASSES[name], "mass", per_length) if power == 1 else None
    weight = next(weight for weight, p in _POWERS.items() if p == power)
    return Concentration(scale * _LENGTHS[name] ** power, weight, per_length)
