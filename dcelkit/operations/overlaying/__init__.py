"""Cutting layers by each other: overlay and clip."""
