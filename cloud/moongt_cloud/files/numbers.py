"""A number as people and spreadsheets write it."""

import re
import unicodedata

_MISSING = re.compile(r"|-+|[+-]?nan|n/?a|#n/a|none|null|\?", re.IGNORECASE)
_DASHES = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"))
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?
        (?: (?P<plain>\d+(?:[.,]\d*)? | [.,]\d+)
          | (?P<whole>\d{1,3}(?P<group>[ ,.'’])\d{3}(?:(?P=group)\d{3})*)
            (?:(?!(?P=group))[.,](?P<fraction>\d+))? )
        (?P<exponent>e[+-]?\d{1,3})?
        (?P<minus_after>-)?
        \ ?(?P<unit>[a-zμ°/]*)""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.translate(_DASHES)))


def parse_number(cell: str) -> tuple[float, str] | None:
    """The value and any unit typed after it. A lone comma or point is the decimal mark."""
    if not cell.isascii():
        # Full-width digits are digits; a superscript, such as a footnote mark, is not.
        if any(unicodedata.category(character) == "No" for character in cell):
            return None
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_DASHES)
    if cell.startswith("(") and cell.endswith(")"):  # A spreadsheet's accounting format.
        cell = "-" + cell[1:-1]
    match = _NUMBER.fullmatch(cell)
    if not match or (match["sign"] and match["minus_after"]):
        return None
    if match["plain"]:
        digits = match["plain"].replace(",", ".")
    else:
        digits = f"{match['whole'].replace(match['group'], '')}.{match['fraction'] or 0}"
    sign = match["sign"] or match["minus_after"] or ""
    return float(sign + digits + (match["exponent"] or "")), match["unit"]


def comma_may_group(cell: str) -> bool:
    """Whether this could be thousands as well as a decimal, as in 1,234."""
    return bool(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell))
