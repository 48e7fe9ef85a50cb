"""Makes the driver that the configuration names. Nothing connects here."""

import difflib
from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from moongt_edge.devices.interfaces import Analyser, Rotator
from moongt_edge.devices.settings import AnalyserSettings, Options, RotatorSettings
from moongt_schemas.errors import InputError

# Named as text, so that a driver's libraries are loaded only if it is used.
ROTATORS = {
    "rotctld": "rotators.rotctld:Rotctld",
    "gs232a": "rotators.gs232:Gs232",
    "gs232b": "rotators.gs232:Gs232",
    "easycomm2": "rotators.easycomm:EasyComm2",
    "easycomm3": "rotators.easycomm:EasyComm3",
    "rot2prog": "rotators.spid:Rot2Prog",
    "md01": "rotators.spid:Md01",
    "md01_fine": "rotators.spid:Md01Fine",
}
ANALYSERS = {
    "scpi": "analysers.scpi.driver:ScpiAnalyser",
    "tinysa": "analysers.tinysa:TinySa",
    "fluke45": "analysers.fluke45:Fluke45",
}


def make_rotator(settings: RotatorSettings) -> Rotator:
    driver = _find_driver("rotator", settings.driver, settings.options, ROTATORS)
    rotator: Rotator = driver(settings)
    return rotator


def make_analyser(
    settings: AnalyserSettings, *, rf_hz: float, state_dir: Path | None = None
) -> Analyser:
    """With a `state_dir`, the operator's settings can be restored even after a crash."""
    driver = _find_driver("analyser", settings.driver, settings.options, ANALYSERS)
    analyser: Analyser = driver(settings, tuned_hz=settings.if_hz or rf_hz, state_dir=state_dir)
    return analyser


def _find_driver(kind: str, name: str, options: Options, built_in: Mapping[str, str]) -> Any:
    group = f"moongt.{kind}s"
    if name in built_in:
        if options:
            raise InputError(f"{kind}.options is for plug-ins, and {name} has none; remove it")
        return EntryPoint(name, f"moongt_edge.devices.{built_in[name]}", group).load()
    plug_ins = entry_points(group=group)
    if name not in plug_ins.names:
        known = [*built_in, *sorted(plug_ins.names)]
        near = difflib.get_close_matches(name.lower(), known, n=1)
        cure = f"did you mean {near[0]}?" if near else f"choose from {', '.join(known)}"
        raise InputError(f"unknown {kind} driver {name!r}; {cure}")
    try:
        return plug_ins[name].load()
    except Exception as error:
        raise InputError(
            f"the {kind} plug-in {name} does not load ({error!r}); mend or reinstall it"
        ) from None
