"""The boot monitor of a controller that does not start."""
