"""Finds a loss in one station's results and names its likely cause. Pure: no I/O, no clock."""
