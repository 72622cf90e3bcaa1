"""What the headings of a table say about its columns."""

import re
from typing import Literal

from smolcore._reader.cells import SPACES, Row
from smolcore._reader.numbers import is_number
from smolcore._reader.units import concentration_in, length_in, quantity_in

Role = Literal["middle", "lower", "upper", "width", "other", "value", "unknown"]

_SIZE_WORD = (
    r"^d|dp|dpg|^da|dia|diam|diameters?|sizes?|^rp?|radius|radii|midpoints?|mid|cent(er|re)"
)
_ROLES: tuple[tuple[Role, str], ...] = (
    ("other", r"err(or)?|std|stdev|sd|sigma|uncertainty|notes?|comments?|flags?|id|index"),
    ("width", r"d ?log ?(10)? ?dp?"),
    ("other", r"width|delta|d ?ln ?dp?|ddp"),
    ("lower", r"(d|dp)?(lower|low|lo|min|left|from)"),
    ("upper", r"(d|dp)?(upper|up|high|hi|max|right|to)"),
    ("lower", r"edges?|boundary|boundaries"),
    ("middle", _SIZE_WORD),
)
_COUNTER = r"(bin|channel|stage|row)( (no|number|nr))?|no|nr|i|unnamed 0"


def role(heading: str) -> Role:
    words = _words(heading)
    found: Role = next((name for name, pattern in _ROLES if _has(pattern, words)), "unknown")
    if quantity_in(heading) and not re.fullmatch(r"dm( [num]?m)?", words):
        return "other" if _has(_ROLES[0][1], words) else "value"
    if found != "other" and concentration_in(heading):
        return "unknown"
    if found == "unknown" and length_in(heading):
        return "middle"
    if found == "unknown" and re.fullmatch(_COUNTER, words):
        return "other"
    return found


def names_sizes(heading: str) -> bool:
    return role(heading) in ("middle", "lower", "upper")


def names_radii(heading: str) -> bool:
    words = _words(heading)
    return _has("radius|radii", words) or bool(re.match(r"((lower|upper|min|max) )?rp?\b", words))


def names_logarithms(heading: str) -> bool:
    return re.match(r"(log|ln|lg)(10)?(\b|d)", _words(heading)) is not None


def names_scans(heading: str) -> bool:
    return _has(r"scan|sample|run|date|time|datetime|timestamp|t", _words(heading))


def regroup(row: Row, width: int) -> Row:
    """Put the words of a heading that only spaces divide back into `width` cells, if possible."""
    if row.delimiter != SPACES:
        return row
    cells: list[str] = []
    for word in row.cells[:500]:
        if cells and _continues(cells[-1], word):
            cells[-1] += " " + word
        else:
            cells.append(word)
    gaps = re.split(r"\s{2,}|\t", row.text.strip(" \t#%"))
    return row.with_cells(next((c for c in (gaps, cells, row.cells) if len(c) == width), cells))


def _continues(heading: str, word: str) -> bool:
    if is_number(word) or is_number(heading):
        return (
            not is_number(heading) and re.fullmatch(r"scan|sample|run", heading, re.I) is not None
        )
    if heading.endswith((")", "]")) and (length_in(heading) or concentration_in(heading)):
        return False
    if word.startswith(("(", "[")) or length_in(word) or concentration_in(word):
        is_unit = word[0] in "([#1/" or re.fullmatch(r"[a-z]{1,2}[-^\d/].*|[a-z]{1,2}", word, re.I)
        return bool(is_unit) and not (length_in(heading) or concentration_in(heading))
    before, after = role(heading), role(word)
    if after == "value" or names_scans(word):
        return False
    return not (before in ("lower", "upper") and after in ("lower", "upper") and before != after)


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", heading[:200])
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def _has(pattern: str, words: str) -> bool:
    return re.search(rf"\b({pattern})\b", words) is not None
