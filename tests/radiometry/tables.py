"""The paper's tables and the synthetic observations, as reduction inputs."""

import csv
import json
from datetime import datetime
from pathlib import Path

from moongt_cloud.geometry.sky import Site
from moongt_cloud.radiometry.air import Air
from moongt_cloud.reduction.inputs import Dish, Samples, Sets

ROOT = Path(__file__).parents[2]
SYNTHETIC = ROOT / "tests" / "data" / "synthetic"
TRUTH = json.loads((SYNTHETIC / "truth.json").read_text())

MATERA = Site(40.649, 16.704, 537)
PAPER_DISH = Dish(11.28, 8.1775e9, hpbw_deg=0.1916)
MOON_TABLE = ROOT / "examples" / "data" / "moon_2016-10-13.csv"
CAS_A_TABLE = ROOT / "examples" / "data" / "casa_2016-10-19.csv"


def unix_s(text):
    return datetime.fromisoformat(text).timestamp()


def columns_of(path):
    rows = list(csv.DictReader(path.read_text().splitlines()))
    columns = {"time_s": [unix_s(row.pop("time_utc")) for row in rows]}
    for name in rows[0]:
        columns[name] = [row[name] if name == "kind" else float(row[name]) for row in rows]
    return columns


def sets_of(path, **changes):
    return Sets(**columns_of(path) | changes)


def synthetic(name, **changes):
    """The arguments of `reduce` for one synthetic observation."""
    words = TRUTH[name]["flags"].split()
    flag = dict(zip(words[::2], map(float, words[1::2]), strict=True))
    return (
        Samples(**columns_of(SYNTHETIC / name) | changes),
        Site(flag["--lat"], flag["--lon"], flag["--alt-m"]),
        Dish(flag["--diameter-m"], flag["--freq-ghz"] * 1e9),
        Air(flag["--temp-c"], flag["--humidity-pct"], flag["--pressure-hpa"]),
    )


def flags_of(result):
    return {flag.name for flag in result.flags}


def terms_of(result):
    return {term.name: term.value_db for term in result.budget.terms}
