"""TopoJSON."""
