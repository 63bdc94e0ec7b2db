"""The .dcel file, of a map or of a mesh."""
