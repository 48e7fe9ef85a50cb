"""The `moongt-sim` command."""

import argparse
import json
import os
import signal
import sys
from pathlib import Path

from moongt_sim.errors import SimulatorError


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="moongt-sim",
        description="Simulate a dish with its rotator and analyser. "
        "Prints their addresses as one line of JSON, then serves until it is stopped.",
    )
    parser.add_argument("file", nargs="?", type=Path, help="TOML settings (default: an 11 m dish)")
    try:
        _serve(parser.parse_args().file)
    except (SimulatorError, OSError) as error:
        print(f"moongt-sim: {error}", file=sys.stderr)
        sys.exit(2)


def _serve(path: Path | None) -> None:
    # The matrices are small, and idle BLAS threads would spin on the other programs' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from moongt_sim.settings_file import load
    from moongt_sim.simulator import Simulator

    simulator = Simulator(load(path, os.environ))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: simulator.stop())
    print(json.dumps(simulator.addresses), flush=True)
    simulator.run()
