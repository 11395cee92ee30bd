"""The command line: `commands` lists them, and each group has a small file."""
