"""The binary protocol, on a serial line and on Ethernet."""
