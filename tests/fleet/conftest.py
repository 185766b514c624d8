from contextlib import closing

import pytest

from tests.fleet.scada import Codec
from tests.wire.conftest import bench, mosquitto

__all__ = ["bench", "mosquitto"]


@pytest.fixture(scope="session")
def codec():
    with closing(Codec()) as codec:
        yield codec
