"""Pictures, through matplotlib."""
