"""API Gateway: the template's routes, throttles and access log."""

import re
from dataclasses import dataclass
from typing import Any

import orjson

from rig import Json
from rig.cloud import Cloud
from rig.events import BASE_PATH, Answer, EventFormat
from rig.function import Function, Invocation, ThrottledError
from rig.logs import BYTES_AROUND_A_LINE
from rig.meter import OPERATOR, Caller, Count
from rig.network import TokenBucket
from rig.sandbox import InvocationError

AS_DEPLOYED = EventFormat()
# The account's own, for a route without a throttle.
DEFAULT_THROTTLE = {"ThrottlingRateLimit": 10_000, "ThrottlingBurstLimit": 5_000}


@dataclass
class Route:
    key: str
    pattern: re.Pattern[str]
    function: Function
    throttle: TokenBucket
    log_bytes: int


@dataclass
class Exchange:
    answer: Answer
    # None if the gateway refused the request itself.
    invocation: Invocation | None = None


class Gateway:
    def __init__(self, cloud: Cloud, functions: dict[str, Function]) -> None:
        self._meter = cloud.meter
        [stage] = cloud.template.of_type("AWS::ApiGatewayV2::Stage").values()
        routes = [make_route(key, functions[name], stage) for key, name in cloud.template.routes().items()]
        self._literal_routes = {route.key: route for route in routes}
        # A route with a literal segment wins over one with a parameter.
        self._routes = sorted(routes, key=lambda route: [part.startswith("{") for part in route.key.split("/")])

    def route(self, method: str, target: str) -> Route | None:
        asked = f"{method} {BASE_PATH}{target.partition('?')[0]}"
        matching = (route for route in self._routes if route.pattern.fullmatch(asked))
        return self._literal_routes.get(asked) or next(matching, None)

    async def request(
        self,
        method: str,
        target: str,
        body: Any = None,
        token: str | None = None,
        *,
        payer: str = OPERATOR,
        headers: dict[str, str] | None = None,
        event_format: EventFormat = AS_DEPLOYED,
        in_new_sandbox: bool = False,
    ) -> Exchange:
        caller = Caller("gateway", payer)
        route = self.route(method, target)
        if not route:
            return Exchange(refusal(404, "Not Found"))
        self._meter.add(caller, Count.API_REQUESTS, route.function.name)
        self._meter.add(caller, Count.LOG_BYTES, "the API's access log", route.log_bytes)
        if not route.throttle.has_tokens():
            self._meter.add(caller, Count.THROTTLED, f"the route {route.key}")
            return Exchange(refusal(429, "Too Many Requests"))
        route.throttle.take(1)
        event = event_format.event(method, target, body, token)
        event["headers"] |= headers or {}
        invocation = route.function.invoke(orjson.dumps(event), payer, in_new_sandbox)
        try:
            return Exchange(Answer.of(orjson.loads(await invocation.answer())), invocation)
        except ThrottledError:
            return Exchange(refusal(503, "Service Unavailable"))
        except InvocationError:
            return Exchange(refusal(500, "Internal Server Error"), invocation)


def make_route(key: str, function: Function, stage: Json) -> Route:
    limits = DEFAULT_THROTTLE | stage.get("DefaultRouteSettings", {}) | stage.get("RouteSettings", {}).get(key, {})
    throttle = TokenBucket(float(limits["ThrottlingRateLimit"]), float(limits["ThrottlingBurstLimit"]))
    pattern = re.compile(re.sub(r"\{\w+\}", "[^/]+", key))
    return Route(key, pattern, function, throttle, access_log_bytes(key, stage))


def access_log_bytes(route_key: str, stage: Json) -> int:
    if "AccessLogSettings" not in stage:
        return 0
    line = stage["AccessLogSettings"]["Format"].replace("$context.routeKey", route_key)
    # A request id has 16 characters. A status, a time and an absent error have about 3.
    line = re.sub(r"\$context[.\w]+", "200", line.replace("$context.requestId", "x" * 16))
    return len(line) + BYTES_AROUND_A_LINE


def refusal(status: int, message: str) -> Answer:
    return Answer(status, {}, orjson.dumps({"message": message}))
