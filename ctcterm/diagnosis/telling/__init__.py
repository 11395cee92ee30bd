"""Findings in words and pictures, also where nothing was learned."""
