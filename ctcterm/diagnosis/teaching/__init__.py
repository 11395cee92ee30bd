"""When a machine may teach its baseline."""
