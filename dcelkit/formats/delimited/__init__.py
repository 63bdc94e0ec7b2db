"""CSV and other delimited text, as points or with a column of geometry."""
