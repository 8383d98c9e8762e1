"""The stack's services on loopback: moto for DynamoDB and SQS, a real OpenSearch, and an issuer.

The functions reach them through servers that note each call.
"""

import contextlib
import json
import os
import threading
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import boto3
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.test import Client

from rig import ACCOUNT, REGION, ROOT, SECRET_KEY, Json, calls
from rig.issuer import CLIENT_ID, issuer
from rig.servers import HOP_HEADERS, Request, Response, await_server, eventually, free_port, running, send, serving
from rig.templates import Template, sam_template


@contextlib.contextmanager
def opensearch_node(folder: Path) -> Iterator[str]:
    if given := os.environ.get("NEARBY_TEST_OPENSEARCH"):
        yield given.split(",")[-1].strip()
        return
    port, log = free_port(), folder / "opensearch.log"
    start = [ROOT / "infra/opensearch/start", "--port", str(port), "--home", folder / "opensearch", "--heap", "512m"]
    with running([str(word) for word in start], log) as node:
        url = f"http://127.0.0.1:{port}"
        await_server(url, node, log, seconds=600)
        health = Request("GET", "/_cluster/health?wait_for_status=yellow", {})
        eventually("OpenSearch to be ready", lambda: send(url, health).status == 200)
        yield url


class Cloud:
    def __init__(self, stack: contextlib.ExitStack, folder: Path) -> None:
        self.calls: set[calls.Call] = set()
        self.wrongly_signed: list[str] = []
        # While this is clear, a function's sends to SQS hang.
        self.sqs_answers = threading.Event()
        self.sqs_answers.set()
        self.index = f"lambda-{uuid.uuid4().hex[:8]}"
        self._moto = Client(DomainDispatcherApplication(create_backend_app), use_cookies=False)
        # moto's transactions are not atomic between threads.
        self._moto_turn = threading.Lock()

        self.node = stack.enter_context(opensearch_node(folder))
        stack.callback(self.delete_indexes)
        self.issuer = stack.enter_context(issuer())
        self.endpoint = stack.enter_context(serving(self._answer_as_aws))
        self.dynamodb, self.sqs = self.client("dynamodb"), self.client("sqs")
        self.template = sam_template(
            ExistingSearchUrl=stack.enter_context(serving(self._answer_as_opensearch)),
            IndexName=self.index,
            OidcIssuer=self.issuer.url,
            OidcAudience=CLIENT_ID,
        )
        self._create_tables(self.template)
        self._create_queues(self.template)

    def client(self, service: str) -> Any:
        keys = {"aws_access_key_id": "operator", "aws_secret_access_key": SECRET_KEY}
        return boto3.client(service, endpoint_url=self.endpoint, region_name=REGION, **keys)

    def environment(self, function: str) -> dict[str, str]:
        """What the template sets, what Lambda adds, and where the services are."""
        return self.template.environment(function) | {
            "AWS_ACCESS_KEY_ID": function,
            "AWS_SECRET_ACCESS_KEY": SECRET_KEY,
            "AWS_SESSION_TOKEN": "not-a-real-session",
            "AWS_REGION": REGION,
            "AWS_ENDPOINT_URL": self.endpoint,
            "AWS_EC2_METADATA_DISABLED": "true",
        }

    def queue_url(self, name: str) -> str:
        return str(self.template.values[name])

    def ask_node(self, method: str, target: str) -> Json:
        answer: Json = json.loads(send(self.node, Request(method, target, {})).body)
        return answer

    def delete_indexes(self) -> None:
        for name in self.ask_node("GET", f"/{self.index}--*/_alias"):
            self.ask_node("DELETE", f"/{name}")

    def _create_tables(self, template: Template) -> None:
        for name, table in template.of_type("AWS::DynamoDB::Table").items():
            expiry, recovery = table.pop("TimeToLiveSpecification"), table.pop("PointInTimeRecoverySpecification")
            self.dynamodb.create_table(TableName=name, **table)
            self.dynamodb.update_time_to_live(TableName=name, TimeToLiveSpecification=expiry)
            self.dynamodb.update_continuous_backups(TableName=name, PointInTimeRecoverySpecification=recovery)
            template.values[name] = name

    def _create_queues(self, template: Template) -> None:
        queues = template.of_type("AWS::SQS::Queue")
        template.values |= {f"{name}.Arn": f"arn:aws:sqs:{REGION}:{ACCOUNT}:{name}" for name in queues}
        for name in sorted(queues, key=lambda name: "RedrivePolicy" in queues[name]):
            attributes = {key: json.dumps(value) for key, value in template.properties(name).items()}
            self.sqs.create_queue(QueueName=name, Attributes=attributes)
            template.values[name] = f"{self.endpoint}/{ACCOUNT}/{name}"

    def _answer_as_aws(self, request: Request) -> Response:
        if calls.signer(request) != "operator":
            self.calls |= calls.aws_calls(request)
            if request.headers.get("x-amz-target", "").startswith("AmazonSQS"):
                self.sqs_answers.wait()
        with self._moto_turn:
            answer = self._moto.open(request.target, method=request.method, headers=request.headers, data=request.body)
        headers = {name: value for name, value in answer.headers if name.lower() not in HOP_HEADERS}
        return Response(answer.status_code, headers, answer.data)

    def _answer_as_opensearch(self, request: Request) -> Response:
        self.calls.add(calls.opensearch_call(request))
        if not calls.is_signed_for_opensearch(request):
            self.wrongly_signed.append(f"{request.method} {request.target}")
        return send(self.node, request)
