"""Dialogs, and `Talk`, through which flows use them."""
