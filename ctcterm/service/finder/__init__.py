"""The register finder: narrowing all of a memory down to the value that is sought."""
