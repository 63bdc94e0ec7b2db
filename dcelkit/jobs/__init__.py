"""Work from file to file, which streams or is shared out."""
