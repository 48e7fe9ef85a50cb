# Enrols the accounts of docker-compose.yml with their passwords from .env. Others stay as they are.
set -eu
enrol() {
    printf '%s\n' "$3" | moongt enrol "$1" --role "$2" --dir /access --password-stdin --replace
}
enrol consumer consumer "$CONSUMER_PASSWORD"
enrol dashboard dashboard "$DASHBOARD_PASSWORD"
enrol operator operator "$OPERATOR_PASSWORD"
enrol north station "$NORTH_PASSWORD"
enrol south station "$SOUTH_PASSWORD"
