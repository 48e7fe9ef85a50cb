"""Drivers for instruments that measure noise power."""
