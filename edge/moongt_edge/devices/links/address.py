"""The ways to name a device: `tcp://host:port`, a serial port, or a VISA resource."""

import re

_TCP = re.compile(r"tcp://(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+)):(\d{1,5})/?", re.I | re.ASCII)
_SERIAL = re.compile(r"/[^\x00-\x1f]+|COM\d+")
_VISA = re.compile(r"(TCPIP|USB|GPIB|ASRL)[!-~]*::[!-~]+", re.I)


def tcp_endpoint(address: str) -> tuple[str, int] | None:
    match = _TCP.fullmatch(address)
    if match and 0 < int(match[3]) < 65536:
        return match[1] or match[2], int(match[3])
    return None


def is_serial_port(address: str) -> bool:
    return bool(_SERIAL.fullmatch(address))


def is_visa_resource(address: str) -> bool:
    return bool(_VISA.fullmatch(address))
