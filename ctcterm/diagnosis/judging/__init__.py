"""Whether it is a stop, a pause or another program, and following a stop to its end."""
