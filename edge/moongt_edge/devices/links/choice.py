"""Picks the kind of link that an address names."""

from moongt_edge.devices.links.address import tcp_endpoint
from moongt_edge.devices.links.link import Link
from moongt_edge.devices.links.tcp import TcpLink


def make_link(address: str, *, baud: int, timeout_s: float) -> Link:
    """A link, not yet open, to `tcp://host:port` or to a serial port."""
    if endpoint := tcp_endpoint(address):
        return TcpLink(*endpoint, timeout_s)
    from moongt_edge.devices.links.serial_port import SerialLink

    return SerialLink(address, baud, timeout_s)
