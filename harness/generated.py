"""The files that follow from the models. `make generate` writes them; a test fails on drift."""

import json
import re
from pathlib import Path

from moongt_cloud.settings import ConsumerSettings
from moongt_edge.settings import AgentSettings
from moongt_schemas import contract
from moongt_schemas.alarm import Alarm
from moongt_schemas.result import Result

ROOT = Path(__file__).parents[1]
_REGION = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def files():
    """What each generated file should hold, by path."""
    documents = {f"json/{r.channel}.json": contract.json_schema(r) for r in contract.ROUTES}
    documents["asyncapi.json"] = contract.asyncapi()
    texts = {
        ROOT / "schemas" / name: json.dumps(document, indent=2) + "\n"
        for name, document in documents.items()
    }
    regions = {
        "topics": _topics(),
        "result": _payload(Result),
        "alarm": _payload(Alarm),
        "agent": _settings(AgentSettings),
        "consumer": _settings(ConsumerSettings),
    }
    for page in (ROOT / "docs/topics.md", ROOT / "docs/configuration.md"):
        text = page.read_text(encoding="utf-8")
        texts[page] = _REGION.sub(lambda found: found[1] + regions[found[2]] + found[3], text)
    return texts


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |\n" for line in lines)


def _topics():
    rows = [
        [
            f"`{route.address}`",
            route.sender,
            "yes" if route.retained else "no",
            f"[{route.summary}](../schemas/json/{route.channel}.json)",
        ]
        for route in contract.ROUTES
    ]
    return _table(["Topic", "Sent by", "Retained", "Payload"], rows)


def _payload(model):
    rows = [[f"`{key}`", _kind(field), _meaning(field)] for key, field, _ in _fields(model)]
    return _table(["Key", "Type", "Meaning"], rows)


def _settings(model):
    rows = [
        [f"`{key}`", _default(field, required), _meaning(field)]
        for key, field, required in _fields(model)
    ]
    return _table(["Key", "Default", "Meaning"], rows)


def _fields(model):
    schema = model.model_json_schema()
    return _leaves(schema, schema.get("$defs", {}), "")


def _leaves(schema, definitions, prefix):
    for name, field in schema["properties"].items():
        inner = next(o for o in field.get("anyOf", [field]) if o.get("type") != "null")
        referred = definitions[inner["$ref"].rsplit("/", 1)[1]] if "$ref" in inner else {}
        if "properties" in referred:
            yield from _leaves(referred, definitions, f"{prefix}{name}.")
        else:
            merged = {**referred, "description": "", **inner, **field}
            yield prefix + name, merged, name in schema.get("required", ())


def _kind(field):
    return ("time" if field.get("format") == "date-time" else field["type"]) + (
        " or null" if "anyOf" in field else ""
    )


def _default(field, required):
    if required:
        return "required"
    if field.get("writeOnly") or field.get("default") in (None, "", []):
        return ""
    return f"`{json.dumps(field['default'])}`"


def _meaning(field):
    text = " ".join(field["description"].split())
    if "enum" in field and not all(str(choice) in text for choice in field["enum"]):
        text += " One of " + ", ".join(f"`{choice}`" for choice in field["enum"]) + "."
    return text.strip()


if __name__ == "__main__":
    for path, content in files().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, encoding="utf-8")
