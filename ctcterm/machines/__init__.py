"""Which machine this is, and all that is remembered of it."""
