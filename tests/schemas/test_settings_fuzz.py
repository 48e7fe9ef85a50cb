import contextlib

from hypothesis import given
from hypothesis import strategies as st

from moongt_cloud.settings import ConsumerSettings, load_consumer_settings
from moongt_schemas.errors import InputError

TABLES = ["[broker]", "[web]", "[alerts]", "[[broker]]", "[broker.port]"]
KEYS = ["database", "host", "port", "root", "password", "ca_file", "tls", "notify", "step_db"]
VALUES = ["0", "1883", "nan", "1e999", "9" * 5000, "true", '""', '"~x/\\u0000"', "[1]", "{a=1}"]
LINES = st.one_of(
    st.sampled_from(TABLES),
    st.builds("{} = {}".format, st.sampled_from(KEYS), st.sampled_from(VALUES)),
)
FILES = st.binary() | st.lists(LINES, max_size=4).map(lambda lines: "\n".join(lines).encode())


@given(FILES)
def test_a_consumer_file_gives_settings_or_a_clear_error(tmp_path, content):
    (tmp_path / "serve.toml").write_bytes(content)
    with contextlib.suppress(InputError):
        assert isinstance(load_consumer_settings(tmp_path / "serve.toml"), ConsumerSettings)
