"""The alarm for G/T below the contract minimum: `published` method, reference elevation."""

import math
from statistics import median

from moongt_cloud.alerts.detection.detector import Detector
from moongt_cloud.alerts.watch import Watch
from moongt_cloud.store.alarm_log import AlarmLog, Finding
from moongt_schemas.alarm import AlarmKind
from moongt_schemas.result import Result

_RESULTS_IN_A_ROW = 4
_HYSTERESIS_DB = 0.2
"""The published figure swings by about this much with the lunar phase and the humidity."""


def judge_contract(alarms: AlarmLog, watch: Watch, detector: Detector, result: Result) -> None:
    if result.contract_gt_dbk is None:
        watch.margins_db = []
        alarms.clear(AlarmKind.BELOW_CONTRACT, result.time_utc, "The station has no contract now.")
        return
    if result.margin_db is None or 0 < -result.margin_db < _cloud_db(detector, result):
        return
    watch.margins_db = [*watch.margins_db, result.margin_db][-_RESULTS_IN_A_ROW:]
    if len(watch.margins_db) < _RESULTS_IN_A_ROW:
        return
    if max(watch.margins_db) < 0:
        finding = _finding(result, result.contract_gt_dbk, -median(watch.margins_db))
        alarms.hold(AlarmKind.BELOW_CONTRACT, result.time_utc, finding)
    elif min(watch.margins_db) >= _HYSTERESIS_DB:
        alarms.clear(AlarmKind.BELOW_CONTRACT, result.time_utc, "G/T meets the contract again.")


def _cloud_db(detector: Detector, result: Result) -> float:
    """What the sky at the reference elevation costs beyond the baseline's clearer days."""
    usual = sorted(s.sky_contrast_db for s in detector.learnt if s.sky_contrast_db is not None)
    if not usual or result.sky_contrast_db is None or not result.k_ea:
        return 0
    thicker = 10 ** ((result.sky_contrast_db - usual[len(usual) // 4]) / 10)
    rise = max(1 / result.k_ea - 1, 0)
    return 10 * math.log10((1 + rise) / (1 + rise / thicker))


def _finding(result: Result, contract_dbk: float, shortfall_db: float) -> Finding:
    evidence = f"The last {_RESULTS_IN_A_ROW} results by the published method were all below it."
    figure = f"{contract_dbk - shortfall_db:.2f}"
    if (uncertainty_db := result.published_uncertainty_db) is not None:
        figure += f" ± {uncertainty_db:.2f}"
        side = "larger" if shortfall_db > uncertainty_db else "smaller"
        evidence += f" The shortfall is {side} than the uncertainty of the measurement."
    return Finding(
        f"G/T at the reference elevation is {figure} dB/K, "
        f"{shortfall_db:.2f} dB below the contract minimum of {contract_dbk:.2f} dB/K.",
        evidence,
        loss_db=round(shortfall_db, 2),
    )
