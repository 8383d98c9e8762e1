import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

import pytest

from harness import Nearby
from rig import FUNCTIONS
from rig.backends import backends, shared_opensearch
from rig.events import committed
from rig.templates import WITH_MAIL, Template, cdk_template, sam_template


@pytest.fixture(scope="session")
def sam() -> Template:
    return sam_template()


@pytest.fixture(scope="session")
def cdk() -> Template:
    return cdk_template()


@pytest.fixture(params=["sam", "cdk"])
def template(request: pytest.FixtureRequest) -> Template:
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def binaries() -> dict[str, Path]:
    return {function: Path(os.environ["NEARBY_LAMBDA_DIR"], function, "bootstrap") for function in FUNCTIONS}


@pytest.fixture(scope="session")
def running_stack(binaries: dict[str, Path], tmp_path_factory: pytest.TempPathFactory) -> Iterator[Nearby]:
    folder = tmp_path_factory.mktemp("stack")
    # Debug is the most that a function can be made to log.
    template = sam_template(IndexName=f"lambda-{uuid.uuid4().hex[:8]}", LogLevel="debug", **WITH_MAIL)
    with contextlib.ExitStack() as stack:
        servers = stack.enter_context(backends(folder, shared_opensearch()))
        nearby = Nearby(stack, template, servers, binaries, folder / "logs")
        nearby.invoke("sweeper", committed("sweeper"))
        nearby.drain("FillsMapping")
        nearby.drain()
        yield nearby


@pytest.fixture
def nearby(running_stack: Nearby) -> Iterator[Nearby]:
    """The running stack. A test fails if a function made a call that its role refuses."""
    running_stack.cloud.meter.restart()
    yield running_stack
    running_stack.drain()
    verdicts = running_stack.cloud.roles.verdicts
    refused = [call for call, is_allowed in verdicts.items() if not is_allowed]
    for call in refused:
        del verdicts[call]
    assert refused == []


@pytest.fixture(scope="session")
def seller(running_stack: Nearby) -> str:
    return running_stack.cloud.issuer.token("seller")


@pytest.fixture(scope="session")
def admin(running_stack: Nearby) -> str:
    return running_stack.cloud.issuer.token("operator", "admin")
