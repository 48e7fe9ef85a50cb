"""`moongt enrol` and `moongt revoke`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from moongt_cloud.access.roles import Role
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, print_json

_Folder = Annotated[Path, typer.Option("--dir", help="The folder of Mosquitto's account files.")]
_RELOAD = "Send Mosquitto SIGHUP (systemctl reload mosquitto) to put this in force."


def register(app: typer.Typer) -> None:
    app.command()(enrol)
    app.command()(revoke)


def enrol(
    name: Annotated[str, typer.Argument(help="The user name. For a station, its id.")],
    folder: _Folder,
    role: Annotated[Role, typer.Option(help="What the account may do.")] = Role.STATION,
    root: Annotated[str, typer.Option(help="The topic root.")] = "moongt",
    certificate: Annotated[
        bool, typer.Option("--certificate", help="No password: it shows a client certificate.")
    ] = False,
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read the password instead of making one.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace an account of this name.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Give a station or a dashboard an account on Mosquitto."""
    from moongt_cloud.access import accounts

    if certificate and password_stdin:
        raise InputError("give --certificate or --password-stdin, not both")
    made = None if certificate or password_stdin else accounts.new_password()
    password = sys.stdin.readline().rstrip("\r\n") if password_stdin else made
    accounts.enrol(folder, name, role, root=root, password=password, replace=replace)
    if as_json:
        print_json({"username": name, "role": role, "password": made})
        return
    print(f"Enrolled {name} as {role} in {folder}. {_RELOAD}")
    if certificate:
        print(f"Its certificate needs the common name {name}.")
    elif made:
        print("The password is not stored, so copy this into its configuration now:\n")
        print(f'[broker]\nusername = "{name}"\npassword = "{made}"')


def revoke(
    name: Annotated[str, typer.Argument(help="The user name.")],
    folder: _Folder,
    as_json: JsonFlag = False,
) -> None:
    """Take an account on Mosquitto away."""
    from moongt_cloud.access import accounts

    accounts.revoke(folder, name)
    if as_json:
        print_json({"revoked": name})
    else:
        print(f"Revoked {name}. {_RELOAD}")
