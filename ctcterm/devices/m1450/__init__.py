"""The Autotech M1450 programmable limit switch, through its DF1 serial cam module."""
