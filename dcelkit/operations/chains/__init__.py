"""Whole lines from junction to junction: tracing them, and leaving out vertices."""
