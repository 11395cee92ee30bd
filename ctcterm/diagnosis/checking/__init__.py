"""Holding the scene against the rules: all that is amiss, cause and effect alike."""
