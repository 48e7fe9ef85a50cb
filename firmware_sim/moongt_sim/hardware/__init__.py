"""The parts with a state: the clock, the mount, the signal path and the injected faults."""
