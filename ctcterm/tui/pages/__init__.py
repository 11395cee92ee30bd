"""The two whole screens: choosing what to connect to, and the panels of a session."""
