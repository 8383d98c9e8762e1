"""An OpenSearch domain as a function meets it: a real node behind the role and latency. It can be taken down."""

import time
from urllib.parse import unquote

import orjson

from rig import Json
from rig.calls import Roles, is_signed_for
from rig.meter import Caller, Meter
from rig.network import hold_back
from rig.servers import Request, Response
from rig.wire import Client

JSON = {"content-type": "application/json"}
DOMAIN_ARN = "<SearchDomain.Arn>"


class OpenSearch:
    def __init__(self, url: str, roles: Roles, meter: Meter) -> None:
        self._node = Client(url)
        self._roles = roles
        self._meter = meter
        self.is_down = False
        # Checking takes more CPU time than all else that is done to a call.
        self.checks_signatures = False

    async def answer(self, caller: Caller, request: Request) -> Response:
        path = unquote(request.target.partition("?")[0])
        if self.is_down:
            response = Response(503, {}, b"")
        elif self.checks_signatures and not is_signed_for("es", request):
            raise RuntimeError(f"{caller.function} signed {request.method} {path} wrongly")
        elif refusal := self._roles.refusal(caller, f"es:ESHttp{request.method.capitalize()}", DOMAIN_ARN + path):
            response = Response(403, JSON, orjson.dumps({"Message": refusal}))
        else:
            headers = {name: value for name, value in request.headers.items() if name.startswith("content-t")}
            response = await self._node.send(request.method, request.target, headers, request.body)
        # The node's own time is real, so the network's comes on top.
        await hold_back(self._meter, caller, "OpenSearch", time.monotonic(), len(request.body) + len(response.body))
        return response

    async def unmetered(self, method: str, target: str, body: Json | None = None) -> Json:
        response = await self._node.send(method, target, JSON, orjson.dumps(body) if body else b"")
        answer: Json = orjson.loads(response.body)
        return answer
