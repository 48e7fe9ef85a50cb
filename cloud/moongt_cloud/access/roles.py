"""The topics that each kind of account may read and write."""

from enum import StrEnum


class Role(StrEnum):
    STATION = "station"
    CONSUMER = "consumer"
    DASHBOARD = "dashboard"
    OPERATOR = "operator"


# {own} is the account's own station and {any} is every station.
_READ_ALL = "read {any}/#"
_RULES = {
    Role.STATION: (
        "write {own}/status",
        "write {own}/raw",
        "write {own}/event",
        "readwrite {own}/weather",
        "read {own}/ack",
        "read {own}/bookings",
        "read {own}/cmd/+/+",
    ),
    Role.CONSUMER: (
        _READ_ALL,
        "write {any}/ack",
        "write {any}/result",
        "write {any}/alarm/+",
        "write homeassistant/#",
    ),
    Role.DASHBOARD: (_READ_ALL, "read homeassistant/#"),
    Role.OPERATOR: (
        _READ_ALL,
        "write {any}/cmd/+/+",
        "write {any}/bookings",
        "write {any}/weather",
    ),
}


def acl_lines(name: str, role: Role, root: str) -> list[str]:
    """One account's block of an ACL file. Mosquitto refuses whatever no line allows."""
    rules = (rule.format(own=f"{root}/v1/{name}", any=f"{root}/v1/+") for rule in _RULES[role])
    return [f"user {name}", *(f"topic {rule}" for rule in rules)]
