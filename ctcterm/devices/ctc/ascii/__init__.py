"""The ASCII protocol, also on a ring."""
