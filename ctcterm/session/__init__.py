"""One open machine, with no screen: the TUI, the commands and the API are faces on it."""
