"""Puts the commands together."""

from moongt_cloud.cli import alarms, demo, enrol, files, fleet, record, serve, sky
from moongt_schemas.service.command_line import new_app, run

app = new_app("Measure a ground station's G/T on the Moon, and watch a fleet for losses.")
for module in (demo, sky, files, serve, fleet, alarms, record, enrol):
    module.register(app)


def main() -> None:
    run(app, "moongt")
