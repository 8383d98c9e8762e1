"""Which items a DynamoDB request touches, and how many units they take."""

import math
from dataclasses import dataclass

from rig import Json

READS = {"GetItem", "BatchGetItem", "Query", "Scan", "TransactGetItems"}
TRANSACTION_ACTIONS = {
    "Put": "PutItem",
    "Delete": "DeleteItem",
    "Update": "UpdateItem",
    "Get": "GetItem",
    "ConditionCheck": "ConditionCheckItem",
}
KEY_NAMES = ("pk", "sk")


@dataclass(slots=True)
class Access:
    """One item of a request, or the partition of a query."""

    # As IAM names it.
    action: str
    table: str
    # The whole item if it is put, and otherwise its key.
    attributes: Json
    # How a batch lists it.
    entry: Json

    @property
    def partition(self) -> str:
        return str(self.attributes.get("pk", {}).get("S", ""))

    @property
    def key(self) -> Json:
        return {name: self.attributes[name] for name in KEY_NAMES}


def accesses(operation: str, request: Json) -> list[Access]:
    if operation == "BatchGetItem":
        tables = request["RequestItems"].items()
        return [Access(operation, table, key, key) for table, asked in tables for key in asked["Keys"]]
    if operation == "BatchWriteItem":
        return [
            Access(operation, table, _attributes(write), entry)
            for table, entries in request["RequestItems"].items()
            for entry in entries
            for write in entry.values()
        ]
    if "TransactItems" in request:
        return [
            Access(TRANSACTION_ACTIONS[kind], action["TableName"], _attributes(action), entry)
            for entry in request["TransactItems"]
            for kind, action in entry.items()
        ]
    attributes = {"pk": _queried_partition(request)} if operation == "Query" else _attributes(request)
    return [Access(operation, request.get("TableName", ""), attributes, request)]


def batch_of(request: Json, chosen: list[Access]) -> Json:
    """The `RequestItems` of a batch, with only these of its items."""
    entries: dict[str, list[Json]] = {}
    for access in chosen:
        entries.setdefault(access.table, []).append(access.entry)
    asked = request["RequestItems"]
    return {
        table: asked[table] | {"Keys": kept} if isinstance(asked[table], dict) else kept
        for table, kept in entries.items()
    }


def write_units(item: Json) -> int:
    return max(1, math.ceil(item_bytes(item) / 1024))


def item_bytes(item: Json) -> int:
    return sum(len(name.encode()) + _value_bytes(*next(iter(value.items()))) for name, value in item.items())


def _value_bytes(kind: str, value: object) -> int:
    match kind, value:
        case "S", str(text):
            return len(text.encode())
        case "N", str(digits):
            return 1 + math.ceil(len(digits.strip("-0").replace(".", "")) / 2)
        case "B", str(base64):
            return len(base64.rstrip("=")) * 3 // 4
        case (("SS" | "NS" | "BS"), list(members)):
            return sum(_value_bytes(kind[0], member) for member in members)
        case "L", list(members):
            return 3 + sum(1 + item_bytes({"": member}) for member in members)
        case "M", dict(members):
            return 3 + len(members) + item_bytes(members)
    return 1


def _attributes(action: Json) -> Json:
    attributes: Json = action.get("Item") or action.get("Key", {})
    return attributes


def _queried_partition(request: Json) -> Json:
    """A key condition has at most two equalities, and by custom the partition's is the first."""
    placeholder = request["KeyConditionExpression"].partition("=")[2].split()[0]
    value: Json = request["ExpressionAttributeValues"][placeholder]
    return value
