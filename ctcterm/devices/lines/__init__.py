"""Conversations over a link: ordered and numbered ones, and their timing."""
