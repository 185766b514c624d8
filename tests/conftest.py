import logging
from contextlib import ExitStack

import pytest
import structlog
from hypothesis import HealthCheck, settings

from tools.simulation.rig import Rig
from tools.templates import template

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def make_rig(tmp_path):
    """A station on the virtual clock: `make_rig("sim.posts.asn1.drift_pct=0", config="demo")`."""
    rigs = []

    def make(*overrides, config="single-post", seed=0):
        path = template(config) if isinstance(config, str) else config
        # A rig has no broker, so it needs no passwords.
        settings = ["mqtt.broker=outside", "mqtt.port=1883", *overrides]
        rigs.append(Rig(path, tmp_path / f"data{len(rigs)}", settings, seed))
        return rigs[-1]

    yield make
    for each in rigs:
        each.close()


@pytest.fixture
def rig(make_rig):
    return make_rig()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The browser tests share one demo, so one worker takes them all."""
    for item in items:
        if item.path.parent.name == "hmi":
            item.add_marker(pytest.mark.xdist_group("hmi"))
