"""Symbols, tables, snapshots, recordings, workspaces and the journal."""
