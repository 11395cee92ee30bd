"""The canvas that everything live is drawn on, and the bars around the panels."""
