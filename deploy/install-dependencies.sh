# Installs only what a pyproject.toml depends on, so that this layer outlives changes to the source.
set -eu
python -c '
import sys, tomllib
with open(sys.argv[1], "rb") as file:
    print(*tomllib.load(file)["project"]["dependencies"], sep="\n")
' "$1" >/tmp/requirements.txt
pip install --quiet --no-cache-dir --no-compile -c constraints.txt -r /tmp/requirements.txt
