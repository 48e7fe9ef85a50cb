"""Reads what SCPI instruments answer. A reply that is not what it should be is a `ValueError`."""

import math
import re

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?", re.I | re.ASCII)
_NOT_IN_A_TRACE = re.compile(r"[^0-9eE+\-., ]")
_ERROR = re.compile(r"([+-]?\d{1,9})\s*(,.*)?", re.DOTALL)
_SWITCH = {"ON": "1", "OFF": "0"}
_SCPI_INFINITY = 9e37


def number(reply: str) -> float:
    if not _NUMBER.fullmatch(reply) or abs(float(reply)) >= _SCPI_INFINITY:
        raise ValueError("not a number")
    return float(reply)


def identity(reply: str) -> str:
    """Maker, model, serial number and firmware, without the spaces that some put between."""
    fields = [field.strip() for field in reply.split(",")]
    if len(fields) < 4 or not fields[0][:1].isalpha() or not reply.isprintable():
        raise ValueError("not an identity")
    return ",".join(fields)[:200]


def trace(reply: str) -> list[float]:
    """An ASCII trace. A DSA800 puts a block header before it, and a Siglent a comma after."""
    if header := re.match(r"#([1-9])", reply):
        start = 2 + int(header[1])
        # The count may include the line ending, which is gone by now.
        if not 0 <= int(reply[2:start]) - len(reply[start:]) <= 2:
            raise ValueError("not as long as its header says")
        reply = reply[start:]
    if _NOT_IN_A_TRACE.search(reply):
        raise ValueError("not a list of numbers")
    return [float(level) for level in reply.removesuffix(",").split(",")]


def error(reply: str) -> str | None:
    """An entry of the error queue, or None for "no error"."""
    if not (match := _ERROR.fullmatch(reply)):
        raise ValueError("not an error code")
    return reply if int(match[1]) else None


def is_command_error(entry: str) -> bool:
    """Whether an entry of the error queue says that a command was not understood."""
    return -199 <= int(entry.partition(",")[0]) <= -100


def agrees(reply: str, sent: str) -> bool:
    """Whether a setting reads back as sent, given SCPI's short forms, quotes and ON for 1."""
    # A field that only one side gives is a default, as the 8 of ASC,8 is.
    fields = zip(reply.split(","), sent.split(","), strict=False)
    return all(_same(_plain(found), _plain(wanted)) for found, wanted in fields)


def _same(found: str, wanted: str) -> bool:
    if _NUMBER.fullmatch(found) and _NUMBER.fullmatch(wanted):
        return math.isclose(float(found), float(wanted), rel_tol=1e-6)
    shorter, longer = sorted((found, wanted), key=len)
    # DBM is not short for DBMV.
    abbreviates = len(shorter) >= 3 and shorter != "DBM" and longer.startswith(shorter)
    return found == wanted or abbreviates


def _plain(value: str) -> str:
    word = value.strip("\"' ").upper().replace(" ", "")
    return _SWITCH.get(word, word)
