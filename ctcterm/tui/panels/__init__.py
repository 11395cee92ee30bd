"""A file for each panel. Panels know no protocol."""
