"""S3 as a function meets it: moto behind the signature, the role, latency and the meter."""

import time

from rig.calls import Roles, is_signed_for, unsigned_headers
from rig.meter import Caller, Count, Meter
from rig.moto_server import ask_moto
from rig.network import hold_back
from rig.servers import Request, Response

PHOTOS_BUCKET = "nearby-photos"
ACTIONS = {"GET": "s3:GetObject", "PUT": "s3:PutObject", "DELETE": "s3:DeleteObject"}
# Deleting is free.
BILLED_AS = {"GET": Count.S3_READS, "PUT": Count.S3_WRITES}


class S3:
    def __init__(self, url: str, roles: Roles, meter: Meter) -> None:
        self._url = url
        self._roles = roles
        self._meter = meter

    async def answer(self, caller: Caller, request: Request) -> Response:
        began = time.monotonic()
        if not is_signed_for("s3", request):
            raise RuntimeError(f"{caller.function} signed {request.method} {request.target} wrongly")
        resource = request.target.replace(f"/{PHOTOS_BUCKET}", "<PhotosBucket.Arn>", 1)
        if refusal := self._roles.refusal(caller, ACTIONS[request.method], resource):
            return Response(403, {}, f"<Error><Code>AccessDenied</Code><Message>{refusal}</Message></Error>".encode())
        response = await ask_moto(self._url, request)
        if count := BILLED_AS.get(request.method):
            self._meter.add(caller, count, caller.function)
        if request.method == "PUT":
            self._meter.add(caller, Count.STORED_BYTES, caller.function, len(request.body))
        await hold_back(self._meter, caller, "S3", began, len(request.body) + len(response.body))
        return response

    async def unmetered(self, method: str, path: str) -> Response:
        return await ask_moto(self._url, Request(method, f"/{PHOTOS_BUCKET}{path}", unsigned_headers("s3")))
