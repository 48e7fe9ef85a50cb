"""What each reading of a table was pointed at."""

import re

from moongt_cloud.files.columns import KIND, squash
from moongt_cloud.files.table import Table
from moongt_cloud.files.text import quote
from moongt_schemas.observation import ReadingKind

_SPELLINGS = {
    ReadingKind.SCAN_AZ: r"(?:scan|cut)?az(?:imuth)?(?:scan|cut)?",
    ReadingKind.SCAN_EL: r"(?:scan|cut)?el(?:evation)?(?:scan|cut)?",
    ReadingKind.ON: r"on(?:source)?|moon|sun|casa|source",
    ReadingKind.OFF: r"off(?:source)?|(?:cold)?sky|cold",
    ReadingKind.REF: r"ref(?:erence)?",
    ReadingKind.TRANSIT: r"transit|drift",
}


def read_kinds(table: Table) -> list[ReadingKind]:
    cells = table.cells(KIND)
    kinds = {}
    for cell in dict.fromkeys(cells):
        fits = [kind for kind, words in _SPELLINGS.items() if re.fullmatch(words, squash(cell))]
        if not fits:
            problem = f"{quote(cell)} is not a kind of reading" if cell else "the kind is missing"
            raise table.error(cells.index(cell), f"{problem}; use one of {', '.join(ReadingKind)}")
        kinds[cell] = fits[0]
    return [kinds[cell] for cell in cells]
