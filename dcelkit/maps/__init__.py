"""The Map: features with their DCEL and search structures, and the questions put to it."""
