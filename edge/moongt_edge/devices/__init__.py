"""Drivers for rotators and power-measuring instruments."""
