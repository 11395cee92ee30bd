"""Why a machine stopped: changes in, findings out, with no thread, link or disk."""
