"""cargo-lambda's runtime API, and what Lambda itself does for a queue."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

from rig import Json
from rig.cloud import Cloud
from rig.events import sqs_event
from rig.servers import Request, await_server, free_port, running, send


class InvocationError(Exception):
    pass


@contextlib.contextmanager
def runtime_api(folder: Path) -> Iterator[str]:
    port, log = free_port(), folder / "cargo-lambda.log"
    # Left to itself it listens on every address.
    watch = ["cargo-lambda", "lambda", "watch", "--only-lambda-apis", "-A", "127.0.0.1", "-P", str(port)]
    with running([*watch, "--ignore-changes"], log) as process:
        await_server(f"http://127.0.0.1:{port}", process, log)
        yield f"http://127.0.0.1:{port}"


def sandbox_environment(api: str, function: str) -> dict[str, str]:
    return {
        "AWS_LAMBDA_RUNTIME_API": f"{api}/.rt/{function}",
        "AWS_LAMBDA_FUNCTION_NAME": function,
        "AWS_LAMBDA_FUNCTION_VERSION": "1",
        "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": "512",
    }


def invoke(api: str, function: str, event: Json, timeout: float | None = 60) -> Json:
    request = Request("POST", f"/2015-03-31/functions/{function}/invocations", {}, json.dumps(event).encode())
    response = send(api, request, timeout)
    if response.status != 200 or b'"errorType"' in response.body[:20]:
        raise InvocationError(f"{function} answered {response.status}: {response.body!r}")
    answer: Json = json.loads(response.body)
    return answer


def deliver(cloud: Cloud, api: str, mapping: str) -> dict[str, bool]:
    """Hands the worker one batch as the mapping defines it. Returns, for each body, whether it was done."""
    source = cloud.template.properties(mapping)
    url = cloud.queue_url(source["EventSourceArn"].rpartition(":")[2])
    messages = cloud.sqs.receive_message(QueueUrl=url, MaxNumberOfMessages=source["BatchSize"]).get("Messages", [])
    if not messages:
        return {}
    report = invoke(api, "worker", sqs_event(messages, source["EventSourceArn"]), timeout=600)
    is_heeded = "ReportBatchItemFailures" in source.get("FunctionResponseTypes", [])
    failed = {failure["itemIdentifier"] for failure in report["batchItemFailures"] if is_heeded}
    for message in messages:
        if message["MessageId"] not in failed:
            cloud.sqs.delete_message(QueueUrl=url, ReceiptHandle=message["ReceiptHandle"])
    return {message["Body"]: message["MessageId"] not in failed for message in messages}
