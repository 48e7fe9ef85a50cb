"""TLS between the link that both services use and a real Mosquitto."""

import subprocess

import pytest

from harness.processes import Process, python_module, wait_until, write_toml
from moongt_schemas.errors import InputError
from moongt_schemas.service.broker import BrokerSettings
from moongt_schemas.service.link import probe


@pytest.fixture(scope="module")
def keys(tmp_path_factory, need_program):
    folder = tmp_path_factory.mktemp("keys")

    def issue(name, *options):
        command = [
            "req",
            "-x509",
            "-nodes",
            "-days",
            "2",
            "-newkey",
            "ec",
            "-pkeyopt",
            "ec_paramgen_curve:P-256",
        ]
        files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
        openssl = need_program("openssl", "openssl")
        subprocess.run([openssl, *command, *files, *options], cwd=folder, check=True)

    signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    issue("ca", "-addext", "keyUsage=critical,keyCertSign")
    issue("stranger")
    issue("broker", *signed, "-addext", "subjectAltName=IP:127.0.0.1")
    issue("consumer", *signed)
    return folder


@pytest.fixture
def tls_broker(guarded_broker, keys):
    files = {"cafile": "ca.crt", "certfile": "broker.crt", "keyfile": "broker.key"}
    return lambda *more: guarded_broker(*(f"{k} {keys / name}" for k, name in files.items()), *more)


BY_CERTIFICATE = ("require_certificate true", "use_identity_as_username true")


def test_a_password_travels_only_to_a_verified_broker(tls_broker, keys):
    with tls_broker() as server:
        good = {"port": server.port, "tls": True, "ca_file": keys / "ca.crt"}
        good |= {"username": "north", "password": "north-secret"}
        for change, complaint in [
            ({"ca_file": keys / "stranger.crt"}, "not trusted"),
            ({"ca_file": None}, "not trusted"),
            ({"host": "localhost"}, "not trusted"),
            ({"tls": False, "ca_file": None}, "tls"),
            ({"password": "wrong-secret"}, "check broker.username"),
        ]:
            with pytest.raises(InputError, match=complaint) as caught:
                probe(BrokerSettings(**good | change))
            assert "secret" not in str(caught.value)
        assert "u'north'" not in server.log
        probe(BrokerSettings(**good))
        wait_until(lambda: "u'north'" in server.log, "the broker to name the station")


@pytest.mark.parametrize("name", [None, "stranger"])
def test_a_missing_or_foreign_client_certificate_is_refused(tls_broker, keys, name):
    shown = {"cert_file": keys / f"{name}.crt", "key_file": keys / f"{name}.key"} if name else {}
    with tls_broker(*BY_CERTIFICATE) as server, pytest.raises(InputError, match="certificate"):
        probe(BrokerSettings(port=server.port, tls=True, ca_file=keys / "ca.crt", **shown))


def test_the_consumer_connects_with_a_client_certificate(tls_broker, keys, tmp_path):
    with tls_broker(*BY_CERTIFICATE) as server:
        broker = {"port": server.port, "tls": True, "ca_file": keys / "ca.crt"}
        broker |= {"cert_file": keys / "consumer.crt", "key_file": keys / "consumer.key"}
        path = write_toml(tmp_path / "serve.toml", {"broker": broker, "web": {"enabled": False}})
        with Process(python_module("moongt_cloud", "serve", path), tmp_path / "log") as consumer:
            wait_until(lambda: "connected to the broker" in consumer.log, "the consumer")
        assert "u'consumer'" in server.log
