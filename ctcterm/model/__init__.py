"""Plain data: addresses, values, samples, tasks and errors. Imports nothing else of ours.

`ctcterm read` loads all of this, so it does without `dataclasses`, which is slow to import.
"""
