"""Reading a large file in runs of consecutive features, each by the format's ordinary reader."""
