"""People to tell, by mail, chat or webhook, through Apprise. Their URLs hold passwords."""

import hashlib
import logging
from collections.abc import Sequence

from pydantic import SecretStr

from moongt_schemas.alarm import FLEET, Alarm, AlarmState
from moongt_schemas.errors import InputError

log = logging.getLogger(__name__)


class Recipient:
    def __init__(self, url: SecretStr, number: int) -> None:
        import apprise  # It takes a second to load, and most consumers notify nobody.

        # Apprise's own messages can quote a URL, or a server's answer to one.
        logging.getLogger("apprise").disabled = True
        self.name = f"URL {number} of alerts.notify"
        self.key = hashlib.sha256(url.get_secret_value().encode()).hexdigest()[:8]
        """Names its queue. Too short to confirm a guess at the URL."""
        self._apprise = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
        if not self._apprise.add(url.get_secret_value()):
            raise InputError(
                f"{self.name} is not a URL that Apprise knows; write it like "
                "mailtos://user:password@example.org or jsons://example.org/hook"
            )

    def tell(self, alarm: Alarm) -> bool:
        who = "fleet" if alarm.station == FLEET else alarm.station
        lines = [alarm.summary, alarm.evidence, f"{alarm.time_utc:%Y-%m-%d %H:%M} UTC"]
        return self.send(
            f"moongt: {who}: {alarm.kind.replace('_', ' ')} {alarm.state}",
            "\n".join(filter(None, [*lines, f"Alarm {alarm.alarm_id}"])),
            good_news=alarm.state is AlarmState.CLEARED,
        )

    def send(self, title: str, body: str, *, good_news: bool) -> bool:
        # Marked as text, the body is escaped for services that read HTML.
        sent = self._apprise.notify(
            body, title, notify_type="success" if good_news else "warning", body_format="text"
        )
        if not sent:
            log.warning("%s did not accept %r", self.name, title)
        return bool(sent)


def recipients_of(urls: Sequence[SecretStr]) -> list[Recipient]:
    recipients = (Recipient(url, number) for number, url in enumerate(urls, start=1))
    return list({recipient.key: recipient for recipient in recipients}.values())
