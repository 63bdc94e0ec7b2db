"""The `mesh` commands."""
