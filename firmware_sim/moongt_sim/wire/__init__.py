"""Carries bytes between the firmware and sockets or pseudo-terminals, on one thread."""
