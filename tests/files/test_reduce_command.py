"""`moongt reduce` against Šekuljica et al. 2017, and each option's way into the result."""

import json
import math
import re

import numpy as np
import pytest

from tests.files.command import MATERA, MOON_TABLE, SCAN_TABLE, refusal, result, run
from tests.files.test_noaa import TEXT as NOAA_TEXT

PAPER = f"{MATERA} --hpbw-deg 0.1916 --k1 1.033"
WAVELENGTHS = 0.299792458 / 8.1775 / 11.28
SUN_TABLE = "time_utc,on_dbm,off_dbm\n2016-09-28 12:00,-60,-82.9\n"


def moon(options=""):
    return result("reduce", MOON_TABLE, MATERA, options)


def test_the_papers_moon():
    found = moon(PAPER)
    wanted = {
        "gt_dbk": (37.84, 0.02),
        "gt_ref_dbk": (36.49, 0.02),
        "y": (2.266, 0.001),
        "k1": (1.033, 0),
        "k2": (5.71, 0.005),
        "k_ea": (0.733, 0.001),
        "flux_jy": (31_700, 30),
        "hpbw_deg": (0.1916, 0),
        "uncertainty_db": (0.4, 0.03),
    }
    for key, (value, tolerance) in wanted.items():
        assert found[key] == pytest.approx(value, abs=tolerance), key
    assert (found["method"], found["flags"], found["notes"]) == ("published", [], [])
    assert 0 < found["repeatability_db"] < 0.1


def test_the_papers_cas_a():
    table = MOON_TABLE.with_name("casa_2016-10-19.csv")
    found = result("reduce", table, MATERA, "--source cas-a --k1 1.012 --flux-jy 401.56")
    assert found["gt_ref_dbk"] == pytest.approx(36.81, abs=0.02)
    assert result("reduce", table, MATERA, "--source CAS-A")["flux_jy"] == pytest.approx(417, abs=2)


def test_the_text_shows_the_result_and_every_warning():
    status, out, _ = run("reduce", MOON_TABLE, PAPER, "--k2 6.35")
    assert status == 0
    assert re.search(r"G/T at 5.0° +36.9[45] dB/K ± 0\.\d\d dB", out)
    assert re.search("Warning .*defocus", out)


def test_a_scan_is_fitted_unless_the_published_method_is_asked_for():
    truth = json.loads(SCAN_TABLE.with_name("truth.json").read_text())[SCAN_TABLE.name]
    fitted = result("reduce", SCAN_TABLE, truth["flags"])
    assert fitted["method"] == "fitted"
    assert fitted["gt_ref_dbk"] == pytest.approx(truth["gt_ref_dbk"], abs=0.12)
    published = result("reduce", SCAN_TABLE, truth["flags"], "--method published")
    assert published["gt_dbk"] == pytest.approx(fitted["published"]["gt_dbk"])


def test_a_scan_saved_without_fractions_of_a_second(save):
    clean = result("reduce", SCAN_TABLE, MATERA)
    found = result("reduce", save(re.sub(r"\.\d+Z", "Z", SCAN_TABLE.read_text())), MATERA)
    assert found["gt_dbk"] == pytest.approx(clean["gt_dbk"], abs=0.005)
    assert found["flags"] == clean["flags"]
    minutes = save(re.sub(r":\d\d\.\d+Z", "Z", SCAN_TABLE.read_text()))
    assert "row 2: the times have lost their seconds" in refusal("reduce", minutes, MATERA)


@pytest.mark.parametrize(
    ("options", "key", "value"),
    [
        ("", "hpbw_deg", 58.96 * WAVELENGTHS),
        ("--beamwidth-factor 70", "hpbw_deg", 70 * WAVELENGTHS),
        ("--edge-taper-db 10", "hpbw_deg", 58.96 * 1.107 * WAVELENGTHS),
        ("--hpbw-deg 0.19", "k2", 5.80),
        ("--hpbw-deg 0.1916 --k2-model daywitt", "k2", 5.315),
        ("--k2 6.35", "k2", 6.35),
        ("--k2-polynomial 1,2,10", "k2", 1 + 2 * 0.549 + 10 * 0.549**2),
        ("--flux-jy 30000", "flux_jy", 30_000),
        ("--zenith-loss-db 1", "k1", 10 ** (0.1 / math.sin(math.radians(40.8)))),
        ("--k1 1.033 --cover-loss-db 1", "k1", 1.033 * 10**0.1),
        ("--ref-elevation-deg 10", "reference_elevation_deg", 10),
        ("--floor-dbm -92.877", "y", (2.2665 - 0.1) / 0.9),
    ],
)
def test_an_option_gives_the_figure_worked_by_hand(options, key, value):
    assert moon(options)[key] == pytest.approx(value, rel=0.003)


@pytest.mark.parametrize(
    ("less", "more", "key"),
    [
        ("--humidity-pct 20", "--humidity-pct 95", "k1"),
        ("--temp-c 30 --humidity-pct 1", "--temp-c -10 --humidity-pct 1", "k1"),
        ("--pressure-hpa 800", "--pressure-hpa 1000", "k1"),
        ("--liquid-water-kg-m2 0", "--liquid-water-kg-m2 1", "k1"),
        ("--air-mass schoenberg", "--air-mass secant", "k1"),
        # In mid-October the Sun is a little nearer than on average.
        ("--yearly-term none", "--yearly-term radiative", "flux_jy"),
        ("--yearly-term radiative", "--yearly-term daywitt", "flux_jy"),
    ],
)
def test_an_option_moves_its_figure_the_right_way(less, more, key):
    assert moon(less)[key] < moon(more)[key]


ANGLES_DEG = np.arange(-80, 81) / 200
GAINS_DB = -12.041 * (ANGLES_DEG / 0.1916) ** 2
CUT = list(zip(ANGLES_DEG, GAINS_DB, strict=True))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("angle_deg,gain_db", CUT),
        ("Theta [arcmin],Gain [dBi]", [(60 * a, g + 58) for a, g in CUT if a >= 0]),
        ("Angle,Power [linear]", [(a, 10 ** (g / 10)) for a, g in reversed(CUT)]),
        ("Offset (°),Azimuth cut,Elevation cut", [(a, g, g) for a, g in CUT]),
        ("Phi [deg],Theta [deg],Gain [dB]", [(phi, *row) for phi in (0, 90) for row in CUT]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_gaussian_pattern_file_gives_equation_9(save, header, rows):
    path = save("\n".join([header, *(",".join(f"{v:.6g}" for v in row) for row in rows)]))
    found = result("reduce", MOON_TABLE, MATERA, "--pattern", path)
    assert (found["k2_origin"], found["k2"]) == ("pattern", pytest.approx(5.71, abs=0.02))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(a + 0.3, g) for a, g in CUT], "row 82: the beam is not at 0°"),
        ([(a, 10 ** (g / 10)) for a, g in CUT], "if they are power ratios"),
        (CUT + CUT[:1], "row 163: this angle appears twice"),
        (CUT[::40], "too far apart"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_pattern_is_refused(save, rows, cause):
    path = save("angle,gain\n" + "".join(f"{a:.3f},{g:.6f}\n" for a, g in rows))
    assert cause in refusal("reduce", MOON_TABLE, MATERA, "--pattern", path)


def test_the_sun_by_noaas_flux(save):
    command = ("reduce", save(SUN_TABLE), MATERA, "--source sun --freq-ghz 8.8")
    found = result(*command, "--noaa", save(NOAA_TEXT, "45day_rad.txt"))
    assert (found["flux_jy"], found["flux_origin"]) == (pytest.approx(255e4), "NOAA SWPC")
    assert found["gt_ref_dbk"] is None
    given = result(*command, "--flux-jy 255e4")
    assert found["gt_dbk"] == pytest.approx(given["gt_dbk"])
    assert found["uncertainty_db"] > given["uncertainty_db"]
    assert "NOAA" in refusal(*command)


def test_a_station_file_stands_for_the_options_and_they_override_it(save):
    station = save(
        "[station]\nlatitude_deg = 40.649\nlongitude_deg = 16.704\naltitude_m = 537\n"
        "diameter_m = 11.28\nfrequency_hz = 8.1775e9\nhpbw_deg = 0.2\n[broker]\nhost = 'unused'\n",
        "station.toml",
    )
    command = ("reduce", MOON_TABLE, "--station", station)
    assert result(*command) == moon("--hpbw-deg 0.2")
    assert result(*command, "--hpbw-deg 0.19") == moon("--hpbw-deg 0.19")
    station.write_text(station.read_text().replace("hpbw_deg", "hpbw"))
    assert "did you mean station.hpbw_deg" in refusal(*command)


@pytest.mark.parametrize(
    ("old", "new", "options", "cause"),
    [
        ("on_dbm,off_dbm", "off_dbm,on_dbm", "", "row 2: .*columns look swapped"),
        ("off_dbm,ref_dbm", "ref_dbm,off_dbm", "", "row 2: .*columns look swapped"),
        ("on_dbm,off_dbm,ref_dbm", "ref_dbm,off_dbm,on_dbm", "", "on and reference .* swapped"),
        ("-79.28,-82.87", "-82.87,-82.87", "", "row 4: Y is 1.000"),
        ("T19", "T07", "", "row 2: the Moon was .* below the horizon"),
        ("Z,", ",", "--timezone Europe/Rome", "row 2: the logged elevation is 40.3°, but"),
        ("", "", "--lon -16.704", "row 2: the logged elevation"),
        ("", "", "--method fitted", "needs a scan"),
        ("", "", "--freq-ghz 8177.5", "--freq-ghz is 8177.5"),
        ("", "", "--k1 0.97", "K1"),
        ("", "", "--k2 6 --k2-model daywitt", "K2 is given twice"),
        ("", "", "--k2-polynomial 1;2", "--k2-polynomial takes numbers"),
        ("", "", "--date 03/04/2016", "not one clear date"),
        ("", "", "--plot cuts.doc", r"\.png, \.svg or \.pdf"),
    ],
)
def test_bad_input_gets_one_line(save, old, new, options, cause):
    path = save(MOON_TABLE.read_text().replace(old, new))
    assert re.search(cause, refusal("reduce", path, MATERA, options))


def test_what_is_missing_is_named(tmp_path):
    assert "give --lon, --freq-ghz, --diameter-m" in refusal("reduce", MOON_TABLE, "--lat 40")
    assert "cannot read" in refusal("reduce", tmp_path / "absent.csv", MATERA)


@pytest.mark.parametrize(
    ("table", "words"),
    [(SCAN_TABLE, ["Azimuth cut", "Elevation cut", "Residual"]), (MOON_TABLE, ["Power (dBm)"])],
    ids=["scan", "sets"],
)
def test_the_plot(tmp_path, table, words):
    found = result("reduce", table, MATERA, "--plot", tmp_path / "plot.svg")
    drawing = (tmp_path / "plot.svg").read_text()
    assert all(word in drawing for word in [*words, f"G/T {found['gt_dbk']:.2f}"])
