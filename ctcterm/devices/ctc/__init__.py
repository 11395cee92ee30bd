"""Control Technology Corporation controllers, 2200 to 5300."""
