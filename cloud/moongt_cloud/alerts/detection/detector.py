"""Page's CUSUM test for a loss of G/T against a station's own baseline.

The sum is the log-likelihood ratio of "lower by a step" to "as before", so a noisy or cloudy
result counts for less. Once it has tripped, the same test runs the other way to find recovery.
"""

import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from statistics import fmean, median

from moongt_cloud.alerts.detection.baseline import Baseline, fit_baseline
from moongt_cloud.alerts.detection.sample import Sample
from moongt_cloud.alerts.detection.season import follow_season

FIRST_SAMPLES = 8
"""The detector starts to judge after this many."""
LEARNING_TIME = timedelta(days=35)
"""The baseline grows for a little over a lunation and is then frozen."""

_THRESHOLD = 9.0
_MAX_LEARNT = 96
_MAX_RECENT = 24
_MAX_RUN = 12
_HIGH_IN_A_ROW = 3
_SIGMA_FLOOR_DB = 0.05


@dataclass(frozen=True)
class Trip:
    onset_utc: datetime
    """When the loss seems to have begun."""
    time_utc: datetime
    """When the detector was sure of it."""


@dataclass
class Detector:
    """The whole state for one series of results. Feed it samples in order of time."""

    learnt: list[Sample] = field(default_factory=list)
    baseline: Baseline | None = None
    frozen: bool = False
    season_db: float = 0
    """The reference, above the baseline. It is slow and bounded, so it cannot absorb a drift."""
    recent: list[Sample] = field(default_factory=list)
    """The last samples that proved normal."""
    run: list[Sample] = field(default_factory=list)
    """The last samples since the sum left zero."""
    total: float = 0
    trip: Trip | None = None

    def add(self, sample: Sample, step_db: float) -> None:
        if self.baseline is None:
            self._learn([sample])
            return
        self.run = [*self.run, sample][-_MAX_RUN:]
        self.total = max(0, self.total + self._weigh(sample, self.baseline, step_db))
        if self.total >= _THRESHOLD and self.trip:
            self.trip, self.total, self.run = None, 0, []
        elif self.total >= _THRESHOLD:
            self.total, self.run = 0, self._since_onset()
            self.trip = Trip(self.run[0].time_utc, sample.time_utc)
        elif self.total == 0 and not self.trip:
            self._accept_run()

    def loss_db(self, sample: Sample) -> float:
        """How far a sample lies under the reference."""
        return self._loss_and_sigma_db(sample)[0]

    def interference_db(self, scan_scatter_db: float | None) -> float:
        return self.baseline.interference_db(scan_scatter_db) if self.baseline else 0

    @property
    def run_loss_db(self) -> float:
        return median(map(self.loss_db, self.run)) if self.run else 0

    @property
    def run_below_baseline_db(self) -> float:
        """From the reference, where that has risen above the baseline."""
        return self.run_loss_db - min(self.season_db, 0)

    def still_low(self, step_db: float) -> bool:
        """False where the latest sample hints at a recovery that is not yet sure."""
        return self.loss_db(self.run[-1]) > step_db / 2

    def high_since_utc(self, step_db: float) -> datetime | None:
        """None unless the last few normal samples all lie well above the reference."""
        last = self.recent[-_HIGH_IN_A_ROW:]
        high = last and all(self.loss_db(sample) < -2 * step_db / 3 for sample in last)
        return last[0].time_utc if high else None

    def _loss_and_sigma_db(self, sample: Sample) -> tuple[float, float]:
        if self.baseline is None:
            return 0, math.inf
        loss_db = self.baseline.expected_dbk(sample) + self.season_db - sample.usable_gt_dbk
        sigma_db = max(self.baseline.sigma_db(sample), _SIGMA_FLOOR_DB)
        if interference_db := self.interference_db(sample.scan_scatter_db):
            # Flicker blurs G/T by about as much as it costs, but is itself easy to measure.
            return max(interference_db, loss_db - sigma_db), _SIGMA_FLOOR_DB
        return loss_db, sigma_db

    def _weigh(self, sample: Sample, baseline: Baseline, step_db: float) -> float:
        """The evidence that one sample gives for leaving the present state."""
        loss_db, sigma_db = self._loss_and_sigma_db(sample)
        step_db = max(step_db, 2 * baseline.excess_db)
        if sample.sky_contrast_db is None:
            # Cloud that could not be measured lasts for days, so it does not average out.
            step_db = max(step_db, 3 * sample.sigma_db)
        loss_db -= baseline.doubt_db(sample)
        beyond_db = step_db / 4 - loss_db if self.trip else loss_db - step_db / 2
        # Real errors have long tails: it takes three results to be sure, or two of a large loss.
        cap = _THRESHOLD * (0.55 if not self.trip and loss_db > 2 * step_db else 0.36)
        return max(-cap, min(cap, step_db * beyond_db / sigma_db**2))

    def _since_onset(self) -> list[Sample]:
        """The run without a start that only chance put below the reference."""
        least_db = median(map(self.loss_db, self.run[-2:])) / 2
        low = [self.loss_db(sample) >= least_db for sample in self.run]
        return self.run[low.index(True) if any(low) else 0 :]

    def _accept_run(self) -> None:
        accepted, self.run = self.run, []
        if not self.frozen:
            self._learn(accepted)
            return
        before_utc, now_utc = self.recent[-1].time_utc, accepted[-1].time_utc
        self.recent = [*self.recent, *accepted][-_MAX_RECENT:]
        self.season_db = follow_season(
            self.season_db,
            seen_db=self.season_db - fmean(map(self.loss_db, self.recent)),
            baseline_utc=self.learnt[len(self.learnt) // 2].time_utc,
            before_utc=before_utc,
            now_utc=now_utc,
        )

    def _learn(self, samples: list[Sample]) -> None:
        self.recent = [*self.recent, *samples][-_MAX_RECENT:]
        for sample in samples:
            if self.baseline is not None and self._too_late_to_learn(sample):
                self.frozen = True
            elif len(self.learnt) < _MAX_LEARNT // 2 or self._well_spaced(sample):
                self.learnt.append(sample)
        if len(self.learnt) >= FIRST_SAMPLES:
            self.baseline = fit_baseline(self.learnt)

    def _too_late_to_learn(self, sample: Sample) -> bool:
        return sample.time_utc - self.learnt[0].time_utc > LEARNING_TIME

    def _well_spaced(self, sample: Sample) -> bool:
        return sample.time_utc - self.learnt[-1].time_utc >= LEARNING_TIME / (_MAX_LEARNT // 2)
