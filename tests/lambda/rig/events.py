"""Events as API Gateway and SQS make them, built on the committed ones."""

import base64
import functools
import uuid
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs

import orjson

from rig import ROOT, Json

BASE_PATH = "/api/v1/discovery"


@functools.cache
def _committed_bytes(name: str) -> bytes:
    return (ROOT / f"tests/lambda/events/{name}.json").read_bytes()


def committed(name: str) -> Json:
    event: Json = orjson.loads(_committed_bytes(name))
    return event


@dataclass(frozen=True)
class EventFormat:
    payload_version: str = "2.0"
    stage: str = "$default"

    def event(self, method: str, target: str, body: Any = None, token: str | None = None) -> Json:
        path, _, query = (BASE_PATH + target).partition("?")
        staged = path if self.stage == "$default" else f"/{self.stage}{path}"
        parameters = parse_qs(query)
        event = committed("search" if self.payload_version == "2.0" else "search-v1")
        event["requestContext"] |= {"stage": self.stage, "requestId": f"{uuid.uuid4().hex[:15]}="}
        if token:
            event["headers"]["authorization"] = f"Bearer {token}"
        if isinstance(body, bytes):
            event["headers"]["content-type"] = "image/jpeg"
            event |= {"body": base64.b64encode(body).decode(), "isBase64Encoded": True}
        elif body is not None:
            event["headers"]["content-type"] = "application/json"
            event["body"] = orjson.dumps(body).decode()
        if self.payload_version == "2.0":
            event["requestContext"]["http"] |= {"method": method, "path": staged}
            joined = {name: ",".join(values) for name, values in parameters.items()}
            return event | {"rawPath": staged, "rawQueryString": query, "queryStringParameters": joined}
        event["requestContext"] |= {"httpMethod": method, "path": staged}
        return event | {
            "httpMethod": method,
            "path": path,
            "multiValueHeaders": {name: [value] for name, value in event["headers"].items()},
            "queryStringParameters": {name: values[-1] for name, values in parameters.items()} or None,
            "multiValueQueryStringParameters": parameters or None,
        }


@dataclass(frozen=True)
class Answer:
    status: int
    headers: dict[str, str]
    body: str | bytes

    @functools.cached_property
    def json(self) -> Any:
        return orjson.loads(self.body) if self.body else None

    @staticmethod
    def of(payload: Json) -> Answer:
        several = {name: values[0] for name, values in payload.get("multiValueHeaders", {}).items()}
        body = payload.get("body") or ""
        text = base64.b64decode(body) if payload["isBase64Encoded"] else body
        return Answer(payload["statusCode"], several | payload.get("headers", {}), text)


def sqs_event(messages: list[Json], queue_arn: str) -> Json:
    [example] = committed("worker")["Records"]
    records = [
        example
        | {
            "messageId": message["MessageId"],
            "receiptHandle": message["ReceiptHandle"],
            "body": message["Body"],
            "attributes": message.get("Attributes", {}),
            "eventSourceARN": queue_arn,
        }
        for message in messages
    ]
    return {"Records": records}
