"""From a question to a map, to the rows of its traversal."""
