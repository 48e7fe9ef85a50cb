"""Reads the settings from a file and the environment."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from moongt_sim.errors import SimulatorError
from moongt_sim.settings import Settings

_PREFIX = "MOONGT_SIM_"
_LIMIT_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def load(path: Path | None, environment: Mapping[str, str]) -> Settings:
    """`MOONGT_SIM_DISH__DIAMETER_M` overrides `dish.diameter_m`. Paths start beside the file."""
    document = _parse(path) if path else {}
    for name, text in environment.items():
        if name.startswith(_PREFIX):
            _override(document, name, text)
    try:
        return Settings.model_validate(document, context=path.parent if path else None)
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, problem["loc"]))
        cause = "unknown key" if problem["type"] == "extra_forbidden" else problem["msg"]
        cause = cause.removeprefix("Value error, ")
        raise SimulatorError(f"{path or 'environment'}: {key!r}: {cause}") from None


def _parse(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_LIMIT_BYTES + 1)
        if len(data) > _LIMIT_BYTES:
            raise SimulatorError(f"{path} is over the limit of 1 MiB")
        encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
        text = data.decode(encoding or "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        raise SimulatorError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise SimulatorError(f"{path} is not UTF-8; save it as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SimulatorError(f"{path} is not valid TOML: {error}") from None


def _override(document: dict[str, Any], name: str, text: str) -> None:
    table, _, key = name.removeprefix(_PREFIX).lower().rpartition("__")
    values = document.setdefault(table, {}) if table else document
    if not isinstance(values, dict):
        raise SimulatorError(f"{name}: {table} is not a table")
    values[key] = text
