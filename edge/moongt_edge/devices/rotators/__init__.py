"""One driver for each rotator protocol."""
