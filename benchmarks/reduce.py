"""How long a reduction takes, geometry and air included, and how that grows with the work."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.accuracy.optics import Aperture
from benchmarks.accuracy.scene import Scene, Setting
from moongt_cloud.reduction.pipeline import reduce

_TABLE = Path(__file__).parents[1] / "examples" / "data" / "moon_2016-10-13.csv"
_PAPER = "--lat 40.649 --lon 16.704 --alt-m 537 --freq-ghz 8.1775 --diameter-m 11.28"
_SAMPLES, _SWITCHED_SAMPLES = 256, 16


def run(quick):
    count = 24 if quick else 96
    usual, long = _scenes(_SAMPLES), _scenes(10 * _SAMPLES)
    for scene in usual:
        reduce(*scene.observe())
    few, many, larger = _time(usual, count), _time(usual, 10 * count), _time(long, count)
    reducing = ["reduce", str(_TABLE), *_PAPER.split(), "--json"]
    return {
        "fitted_ms": many["median_ms"],
        "fitted_cpu_ms": many["cpu_ms"],
        "samples": _SAMPLES,
        "observations": 10 * count,
        "worst_error_db": max(each["worst_error_db"] for each in (few, many, larger)),
        "ten_times_samples_ms": larger["median_ms"],
        "ten_times_samples_ratio": larger["cpu_ms"] / many["cpu_ms"],
        "ten_times_observations_ratio": 10 * many["cpu_ms"] / few["cpu_ms"],
        "help_s": _command_s(["--help"]),
        "paper_table_s": _command_s(reducing),
    }


def _scenes(samples):
    """The paper's dish on six nights, more and more out of focus."""
    points = (samples - _SWITCHED_SAMPLES) // 2
    return [
        Scene(Setting(aperture=Aperture(defocus=0.4 * night), day=59 * night, cut_points=points))
        for night in range(6)
    ]


def _time(scenes, count):
    """No two observations in a row share a time or their noise, so no result can be reused."""
    wall_s, cpu_s, errors_db = [], 0.0, []
    for number in range(count):
        scene = scenes[number % len(scenes)]
        arguments = scene.observe(number)
        wall, cpu = time.perf_counter(), time.process_time()
        result = reduce(*arguments)
        wall_s.append(time.perf_counter() - wall)
        cpu_s += time.process_time() - cpu
        errors_db.append(abs(result.gt_dbk - scene.gt_dbk))
    return {
        "median_ms": 1000 * statistics.median(wall_s),
        "cpu_ms": 1000 * cpu_s / count,
        "worst_error_db": float(max(errors_db)),
    }


def _command_s(arguments):
    times_s = []
    for _ in range(3):
        start = time.perf_counter()
        command = [sys.executable, "-m", "moongt_cloud", *arguments]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        times_s.append(time.perf_counter() - start)
    return statistics.median(times_s)
