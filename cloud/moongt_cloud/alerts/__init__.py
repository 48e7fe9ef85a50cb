"""Turns results and heartbeats into alarms, and delivers them."""
