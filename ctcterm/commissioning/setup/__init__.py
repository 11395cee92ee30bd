"""Guided set-up of a controller's network and serial settings."""
