"""The contract between stations, the consumer and dashboards: messages and topics."""
