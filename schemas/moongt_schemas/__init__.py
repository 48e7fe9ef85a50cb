"""The contract between stations, the consumer and dashboards: messages and topics."""

__version__ = "0.1.0"
