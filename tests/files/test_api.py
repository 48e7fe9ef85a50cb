import inspect
import re

from moongt_cloud import api
from tests.files.command import ROOT


def test_every_public_name_is_in_the_manual_and_every_function_is_described():
    index = (ROOT / "docs" / "python-api.md").read_text().partition("## Index")[2]
    assert set(re.findall(r"`(\w+)`", index)) == set(api.__all__)
    functions = filter(inspect.isfunction, (getattr(api, name) for name in api.__all__))
    assert [function.__name__ for function in functions if not function.__doc__] == []
