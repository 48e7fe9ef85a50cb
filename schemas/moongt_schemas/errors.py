"""The error that users are meant to read."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class InputError(ValueError):
    """Bad input. The message is one line that names the cause and, where there is one, the cure."""


def describe(error: "ValidationError", *, limit: int = 3) -> str:
    """The first problems of a validation error on one line. Values stay out: they may be secret."""
    problems = error.errors(include_url=False, include_input=False)
    lines = []
    for problem in problems[:limit]:
        where = ".".join(str(part) for part in problem["loc"])
        what = problem["msg"].removeprefix("Value error, ")
        lines.append(f"{where}: {what}" if where else what)
    if len(problems) > limit:
        lines.append(f"and {len(problems) - limit} more")
    return "; ".join(lines)
