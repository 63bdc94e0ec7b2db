"""What `import dcelkit` exports, and nothing else: a file for each name."""
