"""Reads a service's TOML file, with overrides from the environment."""

import codecs
import difflib
import os
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, ValidationInfo

from moongt_schemas.errors import InputError, describe

MAX_FILE_BYTES = 1 << 20

ModelT = TypeVar("ModelT", bound=BaseModel)


class Section(BaseModel):
    """A table of a configuration file."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, extra="forbid", use_attribute_docstrings=True
    )


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / os.path.expanduser(path)  # noqa: PTH111 (Path's raises for an unknown user)


ConfigPath = Annotated[Path, AfterValidator(_beside_the_file)]
"""A path. A relative one starts at the folder of the configuration file."""


def load_settings(model: type[ModelT], path: Path | None, *, env_prefix: str) -> ModelT:
    """Validate a file against `model`. `<env_prefix>BROKER__HOST` overrides `broker.host`."""
    values = read_toml(path) if path else {}
    _apply_environment(values, env_prefix)
    return validate_settings(model, values, path)


def validate_settings(model: type[ModelT], values: Mapping[str, Any], path: Path | None) -> ModelT:
    """Refuses unknown keys at any depth, since a misspelt limit would silently not hold."""
    where = path or "configuration"
    if unknown := list(_unknown_keys(model, values)):
        raise InputError(f"{where}: {'; '.join(unknown)}")
    try:
        return model.model_validate(values, context={"folder": path.parent if path else Path()})
    except ValidationError as error:
        raise InputError(f"{where}: {describe(error)}") from None


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None


def read_text(path: Path) -> str:
    """A small text file as editors save it: UTF-8 or marked Unicode, with any line ending."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of 1 MiB")
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _apply_environment(values: dict[str, Any], prefix: str) -> None:
    for name, text in os.environ.items():
        if not name.startswith(prefix):
            continue
        *tables, key = name.removeprefix(prefix).lower().split("__")
        table = values
        for part in tables:
            table = table.setdefault(part, {})
            if not isinstance(table, dict):
                raise InputError(f"{name}: {part} is a value, not a table")
        is_array = text.startswith("[") and key not in ("password", "token")
        try:
            table[key] = tomllib.loads(f"value = {text}")["value"] if is_array else text
        except tomllib.TOMLDecodeError:
            raise InputError(f'{name} is not an array such as ["a", "b"]') from None


def _unknown_keys(model: type[BaseModel], values: object, prefix: str = "") -> Iterator[str]:
    if isinstance(values, list):
        for item in values:
            yield from _unknown_keys(model, item, prefix)
    if not isinstance(values, Mapping):
        return
    for key, value in values.items():
        if key not in model.model_fields:
            near = difflib.get_close_matches(key.lower(), model.model_fields, n=1)
            hint = f" (did you mean {prefix}{near[0]}?)" if near else ""
            yield f"unknown key {prefix + key!r}{hint}"
        elif inner := _model_within(model.model_fields[key].annotation):
            yield from _unknown_keys(inner, value, f"{prefix}{key}.")


def _model_within(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
