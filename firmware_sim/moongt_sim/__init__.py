"""Simulated sky, dish and device firmware. It shares no code with what it tests."""
