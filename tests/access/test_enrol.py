import json
import signal
import subprocess

import pytest

from harness.processes import python_module, wait_until
from moongt_cloud.access import accounts
from moongt_cloud.access.roles import Role
from moongt_schemas.errors import InputError


def moongt(*arguments, **options):
    command = python_module("moongt_cloud", *arguments)
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_an_account_works_from_enrolment_until_it_is_revoked(
    guarded_broker, tmp_path, need_program
):
    publisher = need_program("mosquitto_pub", "mosquitto-clients")
    folder = tmp_path / "access"

    def admitted(*credentials):
        command = [publisher, "-h", "127.0.0.1", "-p", str(server.port), "-t", "x", "-n"]
        return subprocess.run([*command, *credentials], capture_output=True).returncode == 0

    with guarded_broker() as server:
        password = json.loads(moongt("enrol", "west", "--dir", folder, "--json").stdout)["password"]
        server.popen.send_signal(signal.SIGHUP)
        wait_until(lambda: admitted("-u", "west", "-P", password), "the new account")
        assert not admitted("-u", "west", "-P", "another")
        assert not admitted()
        assert not any(password in path.read_text() for path in folder.iterdir())

        assert moongt("revoke", "west", "--dir", folder).returncode == 0
        server.popen.send_signal(signal.SIGHUP)
        wait_until(lambda: not admitted("-u", "west", "-P", password), "the refusal")
        assert admitted("-u", "north", "-P", "north-secret")


def test_a_given_password_is_not_printed_and_the_files_are_private(tmp_path):
    done = moongt("enrol", "west", "--dir", tmp_path, "--password-stdin", input="hunter22\n")
    assert done.returncode == 0
    assert "hunter22" not in done.stdout + done.stderr
    assert (tmp_path / "passwords").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("name", ["", "+", "#", "a/b", "a:b", "a\n", "a\ntopic #", "_fleet"])
def test_a_name_cannot_widen_the_acl(tmp_path, name):
    with pytest.raises(InputError, match="cannot be a name"):
        accounts.enrol(tmp_path, name, Role.STATION, root="moongt", password="x")


def test_enrolling_twice_keeps_the_first_password(tmp_path):
    moongt("enrol", "west", "--dir", tmp_path)
    before = (tmp_path / "passwords").read_text()
    again = moongt("enrol", "west", "--dir", tmp_path)
    assert (again.returncode, again.stderr.count("\n")) == (2, 1)
    assert "--replace" in again.stderr
    assert (tmp_path / "passwords").read_text() == before


def test_someone_elses_password_file_is_left_alone(tmp_path):
    (tmp_path / "passwords").write_text("theirs\n")
    with pytest.raises(InputError, match="not written by moongt"):
        accounts.enrol(tmp_path, "west", Role.STATION, root="moongt", password="x")
    assert (tmp_path / "passwords").read_text() == "theirs\n"
