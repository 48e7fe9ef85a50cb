"""`moongt serve` as a user starts and stops it."""

import socket
import subprocess
import threading

import pytest

from harness.brokers import mosquitto
from harness.consumers import ConsumerProcess
from harness.postgres import PASSWORD
from harness.processes import free_port, python_module, write_toml
from moongt_cloud import service
from moongt_cloud.settings import ConsumerSettings
from moongt_schemas.errors import InputError


def refusal(tmp_path, **settings):
    config = write_toml(tmp_path / "serve.toml", {"broker": {"port": free_port()}, **settings})
    command = python_module("moongt_cloud", "serve", config)
    ended = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert (ended.returncode, ended.stderr.count("\n")) == (2, 1), ended.stderr
    return ended.stderr


def test_a_bad_database_url_is_one_line(tmp_path):
    line = refusal(tmp_path, database="postgresql:/me:secret@127.0.0.1/moongt")
    assert "postgresql://USER:PASSWORD@HOST:PORT/NAME" in line
    assert "secret" not in line


def test_a_database_from_a_newer_version_is_one_line(tmp_path, record):
    with record.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert "record.db was written by a newer moongt" in refusal(tmp_path, database="record.db")


def test_a_busy_port_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert "web.port" in refusal(tmp_path, web={"port": busy.getsockname()[1]})


def test_it_waits_only_a_while_for_a_database_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(service, "DATABASE_WAIT_S", 0.5)
    url = f"postgresql://127.0.0.1:{free_port()}/moongt"
    settings = ConsumerSettings(database=url, broker={"port": free_port()})
    with pytest.raises(InputError, match=r"refused.*check the URL"):
        service.serve(settings, threading.Event())


def test_it_stops_cleanly_and_no_secret_reaches_its_log(tmp_path, postgres, need_program):
    passwords, tool = tmp_path / "passwords", need_program("mosquitto_passwd", "mosquitto")
    subprocess.run([tool, "-b", "-c", passwords, "consumer", "broker-secret"], check=True)
    with mosquitto(tmp_path, [f"password_file {passwords}"]) as server:
        settings = {
            "broker": {"port": server.port, "username": "consumer", "password": "broker-secret"},
            "web": {"port": 0, "token": "a-long-enough-secret"},
            "alerts": {"notify": [f"json://me:hook-secret@127.0.0.1:{free_port()}/secret"]},
        }
        with ConsumerProcess(
            tmp_path, server.port, postgres.new_database(), **settings
        ) as consumer:
            consumer.wait_until_connected()
            server.kill()
            consumer.wait_for_log("cannot reach the broker")
    assert consumer.popen.returncode == 0
    assert consumer.log.endswith("stopped\n")
    assert "secret" not in consumer.log
    assert PASSWORD not in consumer.log
