"""Pictures of a reduction or a small-dish fit, written to a file."""
