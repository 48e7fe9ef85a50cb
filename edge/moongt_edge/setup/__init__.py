"""Helps an operator set a station up: a first configuration, and a check of it."""
