"""What all formats share: drafts and their checks, batches of points, archives, safe output."""
