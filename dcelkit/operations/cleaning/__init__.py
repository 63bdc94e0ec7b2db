"""Faults of a coverage: check and clean."""
