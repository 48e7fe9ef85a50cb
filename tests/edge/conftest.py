from contextlib import closing

import pytest

from moongt_edge.devices.factory import make_rotator


@pytest.fixture
def by_hand():
    """Somebody else's move, on a connection of its own."""

    def move(rig, target):
        with closing(make_rotator(rig.settings.rotator)) as rotator:
            rotator.move_to(target)
        return True

    return move
