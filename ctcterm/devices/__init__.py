"""One interface (`family`, `driver`, `line`), then a folder for each family."""
