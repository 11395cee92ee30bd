"""Turning a TARGET into a link and an engine; finding and judging a line."""
