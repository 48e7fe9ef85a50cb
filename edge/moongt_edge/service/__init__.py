"""The long-running service around the observations."""
