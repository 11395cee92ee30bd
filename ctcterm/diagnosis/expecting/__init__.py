"""What a baseline's counts allow one to expect."""
