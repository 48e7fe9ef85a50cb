"""The decision rule that holds a result against its contract."""

from enum import StrEnum

from moongt_schemas.result import Result


class Verdict(StrEnum):
    """Worst first. `marginal` means that the contract minimum lies within the uncertainty."""

    FAIL = "fail"
    MARGINAL_FAIL = "marginal_fail"
    MARGINAL_PASS = "marginal_pass"
    PASS = "pass"

    @property
    def rank(self) -> int:
        return list(Verdict).index(self)


def verdict_of(result: Result) -> Verdict | None:
    """None for an invalid result, and without a contract or a figure at its elevation."""
    margin_db, uncertainty_db = result.margin_db, result.published_uncertainty_db
    if not result.valid or margin_db is None or uncertainty_db is None:
        return None
    if margin_db >= 0:
        return Verdict.PASS if margin_db >= uncertainty_db else Verdict.MARGINAL_PASS
    return Verdict.FAIL if margin_db < -uncertainty_db else Verdict.MARGINAL_FAIL
