"""Commands and queries, with every reply checked."""

from collections.abc import Callable
from typing import TypeVar

from moongt_edge.devices.analysers.scpi import replies
from moongt_edge.devices.analysers.scpi.visa import Visa
from moongt_edge.devices.interfaces import DeviceError

T = TypeVar("T")

_LONGEST_ERROR_QUEUE = 100


class Dialogue:
    def __init__(self, visa: Visa, address: str) -> None:
        self.visa = visa
        self._address = address

    def ask(self, query: str, parse: Callable[[str], T], *, takes_s: float = 0.0) -> T:
        reply = self.visa.query(query, takes_s=takes_s)
        try:
            return parse(reply)
        except ValueError:
            raise DeviceError(
                f"the instrument at {self._address} answered {query!r} with {reply[:60]!r}; "
                "check that it is an analyser and that no other program is using it"
            ) from None

    def read(self, header: str) -> str:
        return self.visa.query(f"{header}?")

    def read_number(self, header: str) -> float:
        return self.ask(f"{header}?", replies.number)

    def set(self, header: str, value: str | float) -> None:
        # Twelve digits keep a frequency to the hertz.
        self.visa.write(f"{header} {value if isinstance(value, str) else f'{value:.12g}'}")

    def take_errors(self, query: str | None) -> list[str]:
        """Empties the error queue, if the instrument has one."""
        errors: list[str] = []
        while query and len(errors) < _LONGEST_ERROR_QUEUE:
            if not (error := self.ask(query, replies.error)):
                break
            errors.append(error)
        return errors
