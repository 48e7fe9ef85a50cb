import json

import jsonschema
import pytest

from harness import generated
from moongt_schemas import contract


def test_generated_files_follow_the_models():
    stale = [
        str(path.relative_to(generated.ROOT))
        for path, text in generated.files().items()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    ]
    assert stale == [], "run `make generate`"


@pytest.mark.parametrize("route", contract.ROUTES, ids=lambda route: route.channel)
def test_each_payload_has_a_well_formed_schema_that_refuses_another_version(route):
    schema = contract.json_schema(route)
    jsonschema.Draft202012Validator.check_schema(schema)
    assert not jsonschema.Draft202012Validator(schema).is_valid({"version": 2})


def test_every_reference_in_the_asyncapi_document_resolves():
    references = []
    text = json.dumps(contract.asyncapi())
    document = json.loads(text, object_hook=lambda o: references.append(o.get("$ref")) or o)
    assert any(references)
    for reference in filter(None, references):
        target = document
        for key in reference.removeprefix("#/").split("/"):
            target = target[key]
