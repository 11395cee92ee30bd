"""Byte pipes, and the tap that sees every byte."""
