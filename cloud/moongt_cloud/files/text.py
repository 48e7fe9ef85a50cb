"""From a file to its lines, whatever the encoding and line ends."""

import codecs
import re
from pathlib import Path

from moongt_schemas.errors import InputError

MAX_FILE_MIB = 64
MAX_LINES = 200_000
MAX_COLUMNS = 100

_MARKED_ENCODINGS = (
    # UTF-32's little-endian mark starts with UTF-16's, so it has to be tried first.
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_ASIAN_DEGREE_SIGN = re.compile("\udca1[\udce3\udcc6]|\udc81\udc8b")
"""In GBK, code page 949 and Shift JIS, as bytes that UTF-8 could not decode."""
_UNDECODED = re.compile("[\udc80-\udcff]")
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as plain .xlsx or CSV",
    b"%PDF": "a PDF; paste its table into a text file",
    b"{\\rtf": "rich text; save it as plain text",
    b"\x1f\x8b": "compressed; unpack it first",
}


def read_bytes(path: Path, *, limit_mib: int = MAX_FILE_MIB) -> bytes:
    limit = limit_mib << 20
    try:
        with path.open("rb") as file:
            # The read is bounded too, since a pipe has no size.
            data = b"" if (large := path.stat().st_size > limit) else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if large or len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit_mib} MiB; split it")
    if not data.strip():
        raise InputError(f"{path} is empty")
    return data


def decode_lines(data: bytes, path: Path) -> list[str]:
    text = _decode(data, path).replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, row {line}: this is binary data, not text; save it as text")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path} has more than the limit of {MAX_LINES:,} rows; split it")
    # Marks are left inside a file that was joined from several, and DOS ends a file with Ctrl-Z.
    lines = text.replace("\ufeff", "").rstrip("\x1a").split("\n")
    return [line if line.isascii() else _mend(line) for line in lines]


def quote(cell: str) -> str:
    """A user's text, short and free of control characters, for a message."""
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")


def _decode(data: bytes, path: Path) -> str:
    for signature, what in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{path} is {what}")
    encoding = _encoding(data)
    return data.decode(encoding, errors="surrogateescape" if encoding == "utf-8" else "replace")


def _mend(line: str) -> str:
    """Takes a line that was not UTF-8 for Windows-1252.

    Numbers, times and column names are ASCII in every code page, so that can spoil only a remark,
    once the degree sign is seen to.
    """
    line = _ASIAN_DEGREE_SIGN.sub("°", line)
    return line.translate(_CP1252) if _UNDECODED.search(line) else line


def _encoding(data: bytes) -> str:
    for marks, encoding in _MARKED_ENCODINGS:
        if data.startswith(marks):
            return encoding
    start = data[:200]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    if start[0::2].count(0) > len(start) / 4:
        return "utf-16-be"
    return "utf-8"
