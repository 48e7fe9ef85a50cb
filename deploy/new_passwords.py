"""Prints the `.env` file that docker-compose.yml takes its secrets from."""

import secrets

for account in ("DATABASE", "CONSUMER", "DASHBOARD", "OPERATOR", "NORTH", "SOUTH"):
    print(f"{account}_PASSWORD={secrets.token_hex(16)}")
print(f"WEB_TOKEN={secrets.token_hex(16)}")
