"""The `moongt` command. Each command imports its work when it runs, to keep `--help` quick."""
