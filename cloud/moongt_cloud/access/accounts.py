"""A folder of broker accounts. `accounts.json` is the record; Mosquitto's files follow from it."""

import base64
import fcntl
import hashlib
import os
import re
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import BaseModel, TypeAdapter, ValidationError

from moongt_cloud.access.roles import Role, acl_lines
from moongt_schemas.base import ID_PATTERN
from moongt_schemas.errors import InputError, describe
from moongt_schemas.service.broker import ROOT_PATTERN
from moongt_schemas.service.settings import read_text

RECORD, PASSWORDS, ACL = "accounts.json", "passwords", "acl"

# Mosquitto hashes on its only thread at every connect, so a whole fleet must be able to rejoin.
_ITERATIONS = 1000
_SALT_BYTES = 12


class Account(BaseModel):
    role: Role
    root: str
    password_hash: str | None
    """None for an account that shows a client certificate."""


_ACCOUNTS = TypeAdapter(dict[str, Account])


def new_password() -> str:
    return secrets.token_hex(16)


def enrol(
    folder: Path, name: str, role: Role, *, root: str, password: str | None, replace: bool = False
) -> None:
    if not re.fullmatch(ID_PATTERN, name):
        raise InputError(
            f"{name!r} cannot be a name: use up to 64 letters, digits, '.', '_' and '-',"
            " starting with a letter or digit"
        )
    if not re.fullmatch(ROOT_PATTERN, root):
        raise InputError(f"{root!r} cannot be a topic root: use words separated by '/'")
    if password == "":
        raise InputError("the password is empty")
    with _editing(folder) as accounts:
        if name in accounts and not replace:
            raise InputError(f"{name} is already enrolled; --replace gives it new credentials")
        hashed = None if password is None else _mosquitto_hash(password)
        accounts[name] = Account(role=role, root=root, password_hash=hashed)


def revoke(folder: Path, name: str) -> None:
    with _editing(folder) as accounts:
        if accounts.pop(name, None) is None:
            raise InputError(f"{name!r} is not enrolled in {folder}")


def _mosquitto_hash(password: str) -> str:
    salt = secrets.token_bytes(_SALT_BYTES)
    digest = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, _ITERATIONS)
    return f"$7${_ITERATIONS}${base64.b64encode(salt).decode()}${base64.b64encode(digest).decode()}"


@contextmanager
def _editing(folder: Path) -> Iterator[dict[str, Account]]:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        accounts = _load(folder)
        yield accounts
        _save(folder, accounts)


def _load(folder: Path) -> dict[str, Account]:
    if not (folder / RECORD).exists():
        for foreign in (folder / PASSWORDS, folder / ACL):
            if foreign.exists():
                raise InputError(f"{foreign} was not written by moongt; choose another --dir")
        return {}
    try:
        return _ACCOUNTS.validate_json(read_text(folder / RECORD))
    except ValidationError as error:
        raise InputError(f"{folder / RECORD} is damaged: {describe(error)}") from None


def _save(folder: Path, accounts: dict[str, Account]) -> None:
    acl = [f"# Written by `moongt enrol` from {RECORD}. Edits here are overwritten."]
    passwords = []
    for name, account in sorted(accounts.items()):
        acl += ["", *acl_lines(name, account.role, account.root)]
        if account.password_hash:
            passwords.append(f"{name}:{account.password_hash}")
    _replace(folder / RECORD, [_ACCOUNTS.dump_json(accounts, indent=2).decode()])
    _replace(folder / ACL, acl)
    _replace(folder / PASSWORDS, passwords)


def _replace(path: Path, lines: list[str]) -> None:
    """At once, and readable by the folder's owner alone, who should be the broker's user."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, delete=False) as file:
        file.writelines(f"{line}\n" for line in lines)
        file.flush()
        os.fsync(file.fileno())
    if os.geteuid() == 0:
        owner = path.parent.stat()
        os.chown(file.name, owner.st_uid, owner.st_gid)
    Path(file.name).replace(path)
