"""Asks the other stations whether they see the same loss, which would put it on the Moon."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from statistics import median

from sqlalchemy import Connection, select

from moongt_cloud.store.alarm_tables import alarm_watches

MIN_PEERS = 2
_ACTIVE = timedelta(days=20)
"""Longer than the dark part of the month, in which stations rest."""


@dataclass(frozen=True)
class Poll:
    losses_db: tuple[float, ...]
    """The latest loss, in rising order, of each peer that has observed since the onset."""
    awaited: int
    """Peers with a baseline that have not."""

    @property
    def quorate(self) -> bool:
        return len(self.losses_db) >= MIN_PEERS

    @property
    def median_db(self) -> float:
        return median(self.losses_db)

    @property
    def common_db(self) -> float:
        """The loss that at least three quarters of the peers show."""
        return self.losses_db[len(self.losses_db) // 4]

    @property
    def common_gain_db(self) -> float:
        return -self.losses_db[-1 - len(self.losses_db) // 4]

    def worth_waiting(self, loss_db: float) -> bool:
        """Whether the peers that are still to observe could show that the loss is shared."""
        peers = len(self.losses_db) + self.awaited
        against = sum(peer_db < loss_db / 2 for peer_db in self.losses_db)
        return self.awaited > 0 and peers >= MIN_PEERS > against and against <= peers // 4


def poll_peers(connection: Connection, station: str, onset_utc: datetime) -> Poll:
    watch = alarm_watches.c
    query = select(watch.latest_valid_utc, watch.latest_loss_db).where(
        watch.station != station,
        watch.latest_loss_db.is_not(None),
        watch.latest_valid_utc >= onset_utc - _ACTIVE,
    )
    rows = connection.execute(query).all()
    losses_db = sorted(loss_db for time_utc, loss_db in rows if time_utc >= onset_utc)
    return Poll(tuple(losses_db), awaited=len(rows) - len(losses_db))
