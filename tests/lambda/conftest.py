import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import pytest

from rig import FUNCTIONS
from rig.calls import is_allowed
from rig.cloud import Cloud
from rig.deployment import Deployment
from rig.events import committed
from rig.templates import Template, cdk_template, sam_template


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
def cloud(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Cloud]:
    with contextlib.ExitStack() as stack:
        yield Cloud(stack, tmp_path_factory.mktemp("cloud"))


@pytest.fixture(scope="session")
def running_stack(
    cloud: Cloud, binaries: dict[str, Path], tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Deployment]:
    # The most that a function can be made to log.
    cloud.template.values["LogLevel"] = "debug"
    with contextlib.ExitStack() as stack:
        deployment = Deployment(stack, cloud, binaries, tmp_path_factory.mktemp("logs"))
        deployment.invoke("sweeper", committed("sweeper"))
        deployment.drain()
        yield deployment


@pytest.fixture
def nearby(running_stack: Deployment) -> Iterator[Deployment]:
    """The running stack. A test fails if a function made a call that its role, or Amazon's OpenSearch, would refuse."""
    yield running_stack
    cloud = running_stack.cloud
    running_stack.drain()
    roles = sam_template(IndexName=cloud.index)
    assert [call for call in sorted(cloud.calls.copy()) if not is_allowed(roles, call)] == []
    assert cloud.wrongly_signed == []


@pytest.fixture(scope="session")
def seller(cloud: Cloud) -> str:
    return cloud.issuer.token("seller")


@pytest.fixture(scope="session")
def admin(cloud: Cloud) -> str:
    return cloud.issuer.token("operator", "admin")
