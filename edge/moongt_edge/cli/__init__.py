"""The `moongt-edge` command."""
