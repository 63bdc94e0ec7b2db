"""Moving between coordinate reference systems."""
