"""A stack that was deployed from a release updates in place.

released_stack.json holds what each deployment of the first release gave, with AlarmEmail set. CloudFormation replaces a
resource whose logical id changes, so entries are only ever added to that file.
"""

import json
from pathlib import Path

import pytest

from rig import Json
from rig.templates import cdk_source, sam_source, sam_template

RELEASED = json.loads(Path(__file__).with_name("released_stack.json").read_text(encoding="utf-8"))


def current(tool: str) -> Json:
    return sam_template().document if tool == "sam" else cdk_source(alarmEmail="ops@example.org")


@pytest.mark.parametrize("tool", ["sam", "cdk"])
def test_every_released_resource_keeps_its_logical_id_and_type(tool: str) -> None:
    types = {name: resource["Type"] for name, resource in current(tool)["Resources"].items()}
    released = RELEASED["resources"][tool]
    assert {name: types.get(name) for name in released} == released


@pytest.mark.parametrize("tool", ["sam", "cdk"])
def test_every_released_output_is_still_there(tool: str) -> None:
    assert set(RELEASED["outputs"]) - set(current(tool)["Outputs"]) == set()


def test_every_released_parameter_keeps_its_type_and_new_ones_are_optional() -> None:
    parameters = sam_source()["Parameters"]
    released = RELEASED["parameters"]
    assert {name: parameters.get(name, {}).get("Type") for name in released} == released
    assert [name for name, parameter in parameters.items() if "Default" not in parameter] == []
