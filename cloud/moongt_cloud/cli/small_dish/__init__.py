"""`moongt small-dish`: the procedures of Monstein (2001) and Battaglia (2003)."""

import typer

from moongt_cloud.cli.small_dish import receiver, records
from moongt_schemas.service.command_line import new_app


def register(app: typer.Typer) -> None:
    group = new_app("Beamwidth, system temperature and the Moon's temperature with a small dish.")
    for command in (
        records.transit,
        records.switched,
        records.lunation,
        receiver.attenuator,
        receiver.sun_flux,
        receiver.tsys,
        receiver.moon,
    ):
        group.command()(command)
    app.add_typer(group, name="small-dish")
