"""The SAM template and the CDK construct define the same stack, and a sound one."""

import json
import re
import subprocess
import sys
from typing import Any

import pytest

from rig import FUNCTIONS, ROOT, Json
from rig.calls import Call, is_allowed, listed, statements
from rig.templates import SAM_TEMPLATE, Template, cdk_template, sam_source, sam_template

EXISTING = {"url": "https://search.example.org", "arn": "arn:aws:es:us-east-1:123456789012:domain/shared"}
OIDC = {"issuer": "https://id.example.org/realms/shop", "audience": "nearby,other", "clientId": "web"}
TUNING = {
    "architecture": "x86_64",
    "size": "production",
    "alarmEmail": "ops@example.org",
    "requestsPerSecond": 7,
    "writesPerMinute": 8,
    "jobsConcurrency": 9,
    "fillsConcurrency": 11,
    "indexRate": 12,
    "indexName": "shop",
    "indexShards": 13,
    "indexReplicas": 2,
    "userPoolTier": "ESSENTIALS",
    "searchNodeType": "r6g.large.search",
    "searchNodeCount": 6,
    "searchVolumeGiB": 140,
    "oidcScope": "openid",
    "groupsClaim": "roles",
    "adminGroup": "staff",
    "tileUrl": "https://tiles.example.org/{z}/{x}/{y}.png",
    "tileAttribution": "Example",
    "mailFrom": "mail@example.org",
    "mailRate": 14,
    "mailDelay": 15,
    "logLevel": "warn",
    "systemLogLevel": "INFO",
    "logRetentionDays": 7,
}
# Where the code is, each tool's own labels, and the wording of Cognito's messages.
NOT_COMPARED = re.compile(r"Code|Tags|\w*Verification(Message|Subject)\w*")


def plain(node: Any) -> Any:
    """Without the differences of spelling that CloudFormation ignores."""
    if isinstance(node, dict):
        return {key: plain(value) for key, value in node.items() if value != {} and not NOT_COMPARED.fullmatch(key)}
    if isinstance(node, list):
        items = sorted(map(plain, node), key=lambda item: json.dumps(item, sort_keys=True))
        return items[0] if len(items) == 1 else items
    return str(node)


def definitions(template: Template) -> Json:
    """Each resource by its name, except for those that the tools name themselves."""
    found: Json = {}
    for name in template.names:
        resource = template.resource(name)
        definition = {"Type": resource["Type"], "Kept": resource.get("DeletionPolicy", "Delete")}
        definition |= plain(resource["Properties"])
        if resource["Type"] in ("AWS::Lambda::Permission", "AWS::Lambda::EventInvokeConfig"):
            name = f"{resource['Type']} of {definition['FunctionName']}"
        found[name] = definition
    return found


def assert_same(sam: Template, cdk: Template) -> None:
    in_sam = definitions(sam)
    in_cdk = definitions(cdk)
    assert set(in_sam) == set(in_cdk), "run infra/sam/generate.py"
    for name in in_sam:
        assert in_sam[name] == in_cdk[name], name
    assert sam.outputs() == cdk.outputs()


def test_the_committed_template_is_what_the_generator_writes() -> None:
    subprocess.run([sys.executable, SAM_TEMPLATE.with_name("generate.py"), "--check"], check=True)


def test_sam_validates_the_template() -> None:
    subprocess.run(["sam", "validate", "--lint"], cwd=SAM_TEMPLATE.parent, check=True)


def test_both_define_the_same_stack_by_default(sam: Template, cdk: Template) -> None:
    assert_same(sam, cdk)


def test_both_define_the_same_stack_with_every_setting_changed() -> None:
    parameters = {name[0].upper() + name[1:]: value for name, value in TUNING.items()}
    origins = ["https://a.example.org", "https://b.example.org"]
    assert_same(
        sam_template(**parameters, AllowedOrigins=",".join(origins)), cdk_template(**TUNING, allowedOrigins=origins)
    )


def test_both_define_the_same_stack_around_a_teams_own_domain_issuer_and_table() -> None:
    sam = sam_template(
        ExistingSearchUrl=EXISTING["url"],
        ExistingSearchArn=EXISTING["arn"],
        OidcIssuer=OIDC["issuer"],
        OidcAudience=OIDC["audience"],
        OidcClientId=OIDC["clientId"],
        RestoredTableName="restored",
    )
    assert_same(sam, cdk_template(existingSearch=EXISTING, oidc=OIDC, restoredTableName="restored"))
    assert not re.search("<(SearchDomain|UserPool|WebClient|SignInDomain|RecordsTable)", str(definitions(sam)))
    assert is_allowed(sam, Call("search", "es:ESHttpPost", f"{EXISTING['arn']}/nearby/_search"))


def test_every_route_of_the_openapi_document_reaches_its_function(template: Template) -> None:
    document = json.loads((ROOT / "functions/search/openapi.json").read_text(encoding="utf-8"))
    documented = {
        f"{method.upper()} {document['servers'][0]['url']}{path}": operation["x-function"]
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
    }
    assert template.routes() == documented, "run infra/sam/generate.py"
    permissions = template.of_type("AWS::Lambda::Permission").values()
    invocable = {one["FunctionName"] for one in permissions if one["Principal"] == "apigateway.amazonaws.com"}
    assert {f"<{function.capitalize()}Function.Arn>" for function in documented.values()} <= invocable
    assert set(template.properties("ApiStage")["RouteSettings"]) <= set(documented)


def test_each_functions_routes_are_created_one_after_another(template: Template) -> None:
    routes = template.of_type("AWS::ApiGatewayV2::Route")
    for target in {route["Target"] for route in routes.values()}:
        names = sorted(name for name, route in routes.items() if route["Target"] == target)
        awaited = [listed(template.resource(name).get("DependsOn", [])) for name in names]
        assert awaited == [[]] + [[name] for name in names[:-1]]


def test_the_stage_waits_for_the_routes_that_it_throttles(template: Template) -> None:
    stage = template.resource("ApiStage")
    awaited = {template.properties(name)["RouteKey"] for name in listed(stage["DependsOn"])}
    assert awaited == set(stage["Properties"]["RouteSettings"])


def test_the_roles_that_call_opensearch_are_outputs(template: Template) -> None:
    callers = [name.capitalize() for name in FUNCTIONS if "es:ESHttp" in str(statements(template, name))]
    outputs = {name: value for name, value in template.outputs().items() if name.endswith("RoleArn")}
    assert outputs == {f"{name}RoleArn": f"<{name}Role.Arn>" for name in callers}
    assert "WorkerRoleArn" in outputs


def test_the_lag_alarm_fires_when_its_metric_is_missing(template: Template) -> None:
    assert template.properties("IndexLagAlarm")["TreatMissingData"] == "breaching"


@pytest.mark.parametrize("function", FUNCTIONS)
def test_lambda_filters_its_own_log_lines_and_none_of_the_functions(template: Template, function: str) -> None:
    logging = template.properties(f"{function.capitalize()}Function")["LoggingConfig"]
    assert logging["LogFormat"] == "JSON"
    assert logging["SystemLogLevel"] == "WARN"
    assert logging["ApplicationLogLevel"] == "DEBUG"


def test_the_user_pool_is_on_the_cheapest_plan(template: Template) -> None:
    assert template.properties("UserPool")["UserPoolTier"] == "LITE"


def test_replicas_are_fixed_only_on_request(template: Template) -> None:
    assert template.environment("worker")["NEARBY_INDEX_REPLICAS"] == ""
    assert sam_template(IndexReplicas="2").environment("worker")["NEARBY_INDEX_REPLICAS"] == "2"


def test_the_stack_fits_a_new_accounts_concurrency_of_ten(template: Template) -> None:
    # Such an account can reserve nothing, so a reservation would fail the deployment.
    assert "ReservedConcurrentExecutions" not in str(template.of_type("AWS::Lambda::Function"))
    mappings = template.of_type("AWS::Lambda::EventSourceMapping").values()
    workers = sum(mapping["ScalingConfig"]["MaximumConcurrency"] for mapping in mappings)
    sweepers = 1
    assert workers + sweepers < 10, "a backlog would leave nothing for the API"


def test_the_construct_names_a_wrong_prop() -> None:
    refusals = {
        "Nearby has no setting sise": {"sise": "small"},
        "The setting size is one of: small, production": {"size": "huge"},
        "The setting userPoolTier is one of: LITE, ESSENTIALS, PLUS": {"userPoolTier": "lite"},
        "The setting indexReplicas is a whole number from 0 to 99": {"indexReplicas": -1},
        "The setting oidc needs issuer, audience and clientId": {"oidc": {"issuer": OIDC["issuer"]}},
    }
    script = f"""
        const {{ withDefaults }} = require("./dist/lib/props");
        for (const props of {json.dumps(list(refusals.values()))}) {{
            try {{ withDefaults(props) }} catch (error) {{ console.log(error.message.split(".")[0]) }}
        }}"""
    printed = subprocess.check_output(["node", "-e", script], cwd=ROOT / "infra/cdk", text=True)
    assert printed.splitlines() == list(refusals)


def test_the_stack_is_within_the_quotas_for_routes_and_resources(template: Template) -> None:
    assert len(template.routes()) <= 300
    assert len(template.names) <= 500


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_function_is_its_own_binary_on_arm(sam: Template, function: str) -> None:
    name = f"{function.capitalize()}Function"
    assert sam_source()["Resources"][name]["Metadata"]["BuildProperties"] == {"Binary": function}
    assert (sam.properties(name)["Runtime"], sam.properties(name)["Architectures"]) == ("provided.al2023", ["arm64"])


def test_no_role_has_a_wildcard_action_or_reaches_beyond_the_stack(template: Template) -> None:
    roles = template.of_type("AWS::IAM::Role")
    assert set(roles) == {f"{function.capitalize()}Role" for function in FUNCTIONS}
    assert all(set(plain(role)) == {"AssumeRolePolicyDocument", "Policies"} for role in roles.values())
    assert template.of_type("AWS::IAM::Policy") == {}
    for statement in [statement for function in FUNCTIONS for statement in statements(template, function)]:
        assert all(re.fullmatch(r"\w+:\w+", action) for action in listed(statement["Action"]))
        assert all(re.match(r"<\w+\.Arn>", resource) for resource in listed(statement["Resource"]))


@pytest.mark.parametrize(
    "call",
    [
        Call("search", "es:ESHttpPost", "<SearchDomain.Arn>/nearby/_bulk"),
        Call("search", "dynamodb:PutItem", "<CacheTable.Arn>"),
        Call("listings", "es:ESHttpPost", "<SearchDomain.Arn>/nearby/_search"),
        Call("worker", "es:ESHttpPut", "<SearchDomain.Arn>/_cluster/settings"),
        Call("sweeper", "dynamodb:Query", "<CacheTable.Arn>"),
    ],
    ids=str,
)
def test_a_role_refuses_what_is_not_its_functions_work(template: Template, call: Call) -> None:
    assert not is_allowed(template, call)


def test_each_queue_has_its_own_capped_workers_and_dead_letters(template: Template) -> None:
    worker = template.properties("WorkerFunction")
    mappings = template.of_type("AWS::Lambda::EventSourceMapping").values()
    assert {mapping["EventSourceArn"] for mapping in mappings} == {"<JobsQueue.Arn>", "<FillsQueue.Arn>"}
    # A reserve would be shared by both queues.
    assert "ReservedConcurrentExecutions" not in worker
    for mapping in mappings:
        queue = template.properties(mapping["EventSourceArn"].removesuffix(".Arn>")[1:])
        dead_letters = template.properties(queue["RedrivePolicy"]["deadLetterTargetArn"].removesuffix(".Arn>")[1:])
        assert mapping["FunctionResponseTypes"] == ["ReportBatchItemFailures"]
        assert mapping["ScalingConfig"]["MaximumConcurrency"] >= 2
        assert queue["VisibilityTimeout"] >= 6 * worker["Timeout"] + mapping["MaximumBatchingWindowInSeconds"]
        assert mapping["BatchSize"] <= 10 or mapping["MaximumBatchingWindowInSeconds"] >= 1
        assert queue["RedrivePolicy"]["maxReceiveCount"] >= 5
        assert dead_letters["MessageRetentionPeriod"] > queue["MessageRetentionPeriod"]
        for action in ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]:
            assert is_allowed(template, Call("worker", action, mapping["EventSourceArn"]))


def test_the_tables_expire_items_and_survive_mistakes(template: Template) -> None:
    for name in ["RecordsTable", "CacheTable"]:
        table = template.resource(name)
        assert (table["DeletionPolicy"], table["UpdateReplacePolicy"]) == ("RetainExceptOnCreate", "Retain")
        assert table["Properties"]["TimeToLiveSpecification"] == {"AttributeName": "expires", "Enabled": True}
        assert table["Properties"]["PointInTimeRecoverySpecification"] == {"PointInTimeRecoveryEnabled": True}


def test_the_domain_is_encrypted_and_open_to_nobody_by_itself(template: Template) -> None:
    domain = template.properties("SearchDomain")
    assert domain["EncryptionAtRestOptions"]["Enabled"] and domain["NodeToNodeEncryptionOptions"]["Enabled"]
    assert domain["DomainEndpointOptions"]["EnforceHTTPS"]
    assert "AccessPolicies" not in domain


def test_the_manual_names_every_parameter_and_alarm(sam: Template) -> None:
    deploy = (ROOT / "docs/deploy.md").read_text(encoding="utf-8")
    operate = (ROOT / "docs/operate.md").read_text(encoding="utf-8")
    assert [name for name in sam.document["Parameters"] if f"`{name}`" not in deploy] == []
    assert [name for name in sam.of_type("AWS::CloudWatch::Alarm") if f"`{name[:-5]}`" not in operate] == []
