"""Seeded machines of seven trades, written without sight of the diagnosis.

A seed's machine depends on the order of the random draws, so moving one changes every figure.
"""
