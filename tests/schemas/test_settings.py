import pytest

from moongt_schemas.errors import InputError
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.settings import ConfigPath, Section, load_settings
from moongt_schemas.station import Station


class Example(Section):
    folder: ConfigPath | None = None
    urls: tuple[str, ...] = ()
    broker: BrokerSettings = BrokerSettings()
    station: Station | None = None


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, encoding="utf-8"):
        (tmp_path / "a.toml").write_bytes(text.encode(encoding))
        return load_settings(Example, tmp_path / "a.toml", env_prefix="EXAMPLE_")

    return write_and_load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(load, encoding, ending):
    text = f'[broker]{ending}username = "zürich"{ending}'
    assert load(text, encoding).broker.username == "zürich"


def test_a_code_page_is_not_guessed(load):
    with pytest.raises(InputError, match="line 2: not UTF-8"):
        load('[broker]\nusername = "zürich"', "cp1252")


def test_a_misspelt_key_is_named_even_in_a_message_model(load):
    with pytest.raises(InputError, match=r"'station.diametre_m' \(did you mean station.diameter_m"):
        load("[station]\ndiametre_m = 3")


def test_the_environment_overrides_the_file(load, monkeypatch):
    monkeypatch.setenv("EXAMPLE_BROKER__PORT", "8883")
    monkeypatch.setenv("EXAMPLE_BROKER__PASSWORD", "[1234]")
    monkeypatch.setenv("EXAMPLE_URLS", '["a", "b"]')
    settings = load('[broker]\nport = 1\nusername = "north"')
    assert (settings.broker.port, settings.urls) == (8883, ("a", "b"))
    assert settings.broker.password.get_secret_value() == "[1234]"


def test_a_relative_path_starts_at_the_file(load, tmp_path):
    assert load('folder = "state"').folder == tmp_path / "state"


def test_an_error_does_not_show_the_password(load):
    with pytest.raises(InputError, match="password needs username") as caught:
        load('[broker]\npassword = "hunter22"')
    assert "hunter22" not in str(caught.value)
