import argparse
import importlib
import json

NAMES = (
    "accuracy",
    "agent",
    "antenna_time",
    "chaos",
    "detection",
    "fleet_page",
    "ingest",
    "reduce",
)


def _text(value):
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _print_table(rows):
    cells = [list(rows[0]), *([_text(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        print("  ", *(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


def _print_figures(figures, prefix=""):
    for key, value in figures.items():
        if isinstance(value, dict):
            _print_figures(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            print(f"{prefix}{key}:")
            _print_table(value)
        else:
            print(f"{prefix}{key}: {_text(value)}")


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("name", choices=NAMES)
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    parser.add_argument("--quick", action="store_true", help="a smaller run, within 50 s")
    options = parser.parse_args()
    figures = importlib.import_module(f"benchmarks.{options.name}").run(quick=options.quick)
    if options.json:
        print(json.dumps(figures, indent=2, allow_nan=False))
    else:
        _print_figures(figures)


if __name__ == "__main__":
    main()
