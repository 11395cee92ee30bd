"""Backing up, comparing, restoring, importing, checking out and undoing."""
