"""Well-known text, with circular arcs too."""
