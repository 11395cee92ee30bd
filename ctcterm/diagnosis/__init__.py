"""The flight recorder, triggers, step timing, replay, exports and the report."""
