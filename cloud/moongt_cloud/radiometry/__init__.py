"""The physics of a G/T measurement, as pure functions."""
