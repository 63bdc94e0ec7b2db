"""Telling holes from shells, for the formats that do not say."""
