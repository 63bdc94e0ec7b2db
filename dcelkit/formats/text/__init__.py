"""Bytes, numbers and text: encodings, streams, decimals, cells and spelled geometry."""
