import pytest

from harness.brokers import mosquitto
from moongt_cloud.access import accounts
from moongt_cloud.access.roles import Role

ROLES = {
    "north": Role.STATION,
    "south": Role.STATION,
    "consumer": Role.CONSUMER,
    "dashboard": Role.DASHBOARD,
    "operator": Role.OPERATOR,
}


@pytest.fixture
def guarded_broker(tmp_path, need_program):
    """Makes a Mosquitto where each of ROLES is enrolled with the password `<name>-secret`."""
    need_program("mosquitto", "mosquitto")
    folder = tmp_path / "access"
    for name, role in ROLES.items():
        accounts.enrol(folder, name, role, root="moongt", password=f"{name}-secret")
    files = [f"password_file {folder / 'passwords'}", f"acl_file {folder / 'acl'}"]
    return lambda *more: mosquitto(tmp_path, ["allow_anonymous false", *files, *more])
