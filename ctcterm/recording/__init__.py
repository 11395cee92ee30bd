"""The flight recorder, its triggers, replay, exports and the report."""
