"""Seeded machines that were written without sight of the diagnosis, and never adjusted to it."""
