"""The error that users are meant to read."""


class SimulatorError(ValueError):
    """Bad input. The message is one line that names the cause."""
