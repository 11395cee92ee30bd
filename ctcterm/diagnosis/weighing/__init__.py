"""Which clues are causes, and in what order."""
