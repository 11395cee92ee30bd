"""Simulated machines and their stops, written without sight of the diagnosis that they test.

The machines, their proportions and the truth about each stop are a model's work, and no real
machine was measured. `cases.write_machine` is the way in.
"""
