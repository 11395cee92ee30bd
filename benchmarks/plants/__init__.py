"""Seeded machines, each wired and programmed in its own way, and recordings of them."""
