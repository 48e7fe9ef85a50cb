"""Spectrum analysers that speak SCPI: one instrument, and a table for each family."""
