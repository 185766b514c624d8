import pytest

from tests.programs import Mosquitto
from tests.wire.bench import Bench


@pytest.fixture
def bench(stack, tmp_path):
    return Bench(stack, tmp_path / "data")


@pytest.fixture
def mosquitto(stack):
    return stack.enter_context(Mosquitto())
