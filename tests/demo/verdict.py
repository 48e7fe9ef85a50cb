"""What a run of the demo must show."""

import pytest

CAUSES = {"defocus": "focus_or_surface", "receiver_noise": "receiver_noise"}


def assert_demo_is_right(report):
    stations = report["stations"]
    assert len(stations) >= 3
    for station in stations:
        assert station["observations"] >= 10
        assert station["gt_dbk"] == pytest.approx(station["true_gt_dbk"], abs=0.4)
    faults = {s["id"]: CAUSES[s["fault"]] for s in stations if s["fault"]}
    assert set(faults.values()) == set(CAUSES.values())
    assert {alert["station"] for alert in report["alerts"]} == set(faults)
    degradations = [alert for alert in report["alerts"] if alert["kind"] == "degradation"]
    assert {alert["station"]: alert["cause"] for alert in degradations} == faults
