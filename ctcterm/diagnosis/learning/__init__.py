"""Counting what healthy running shows, in summaries of a fixed size."""
