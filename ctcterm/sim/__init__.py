"""Simulated devices, the demo machine and line faults.

Nothing here imports `devices`: each protocol is written a second time from its manual.
"""
