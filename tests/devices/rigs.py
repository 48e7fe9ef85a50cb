"""Drivers connected to the simulator or to a script."""

import socket
import threading
import time
from contextlib import closing, contextmanager, suppress

from harness.simulator import simulator
from moongt_edge.devices.factory import make_analyser, make_rotator
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan
from moongt_edge.devices.settings import AnalyserSettings, RotatorSettings

RF_HZ = 8.1775e9
IF_HZ = 750e6
PLAN = MeasurementPlan(rbw_hz=300e3)
PATIENT_S = 30
"""A timeout that a busy machine does not reach."""
BRIEF_S = 0.5
"""A timeout that a test means to reach. Whatever must then succeed goes through `eventually`."""

SCPI_FAMILIES = [
    *("xseries", "psa", "esa", "fieldfox"),
    *("rohde_schwarz", "rigol_dsa", "rigol_rsa", "siglent"),
]
SERIAL_FAMILIES = {"tinysa": "tinysa", "tinysa_ultra": "tinysa", "fluke45": "fluke45"}


def rotator_at(address, driver, **settings):
    defaults = {"timeout_s": PATIENT_S, "command_gap_s": 0, "boot_s": 0}
    return make_rotator(RotatorSettings(driver=driver, address=address, **defaults | settings))


def analyser_at(address, driver="scpi", state_dir=None, **settings):
    defaults = {"timeout_s": PATIENT_S, "if_hz": IF_HZ}
    settings = AnalyserSettings(driver=driver, address=address, **defaults | settings)
    return make_analyser(settings, rf_hz=RF_HZ, state_dir=state_dir)


@contextmanager
def simulated_rotator(protocol, tmp_path, firmware=None, **settings):
    table = {"protocol": protocol} | (firmware or {})
    if protocol != "rotctld":
        table["link"] = tmp_path / "rotator"
    with (
        simulator(rotator=table) as sim,
        closing(rotator_at(sim.rotator, protocol, **settings)) as rotator,
    ):
        yield sim, rotator


@contextmanager
def simulated_analyser(family, tmp_path, firmware=None, **settings):
    table = {"family": family} | (firmware or {})
    if family in SERIAL_FAMILIES:
        table["link"] = tmp_path / "analyser"
    driver = SERIAL_FAMILIES.get(family, "scpi")
    # Enough gain to leave every instrument's own noise behind, and no drift.
    dish = {"if_hz": IF_HZ, "receiver_gain_db": 75, "gain_drift_db": 0}
    with (
        simulator(analyser=table, dish=dish) as sim,
        closing(analyser_at(sim.analyser, driver, **settings)) as analyser,
    ):
        yield sim, analyser


def eventually(call):
    """The first result of `call` that is not a `DeviceError`."""
    deadline = time.monotonic() + 60
    while True:
        try:
            return call()
        except DeviceError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def front_panel(sim, *commands):
    """Works a SCPI instrument as its operator would, and returns the answers to queries."""
    host, port = sim.analyser.removeprefix("tcp://").split(":")
    with socket.create_connection((host, int(port)), PATIENT_S) as link, link.makefile() as lines:
        link.sendall("".join(f"{command}\n" for command in [*commands, "*OPC?"]).encode())
        return [lines.readline().strip() for line in [*commands, "?"] if "?" in line][:-1]


@contextmanager
def scripted(*exchanges):
    """The address of a device that expects exactly these (request, reply) pairs, in order."""
    heard = []

    def play(server):
        with suppress(OSError), server.accept()[0] as link, link.makefile("rb") as stream:
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for request, reply in exchanges:
                heard.append(stream.read(len(request)))
                if heard[-1] != request:
                    return
                link.sendall(reply)
            heard.extend(filter(None, [stream.read1()]))

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENT_S)
        player = threading.Thread(target=play, args=[server], daemon=True)
        player.start()
        try:
            yield f"tcp://127.0.0.1:{server.getsockname()[1]}"
        finally:
            player.join(PATIENT_S)
            assert heard == [request for request, _ in exchanges]
