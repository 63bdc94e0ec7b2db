"""Maps whose edges may be circular arcs, in rational arithmetic."""
