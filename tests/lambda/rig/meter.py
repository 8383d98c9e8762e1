"""Counts what AWS would bill, and what else happened, by whom it is charged to."""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum

# What is charged here is part of no cost figure: setting up, sampling and checking.
OPERATOR = "operator"
SEARCHES = "searches"
WRITES = "writes"
PROBLEMS_SHOWN = 8


class Count(StrEnum):
    API_REQUESTS = "API requests"
    LAMBDA_REQUESTS = "Lambda requests"
    GB_SECONDS = "GB-seconds"
    READ_UNITS = "read units"
    WRITE_UNITS = "write units"
    SQS_REQUESTS = "SQS requests"
    LOG_BYTES = "log bytes"
    S3_READS = "S3 reads"
    S3_WRITES = "S3 writes"
    MAILS = "mails"

    STORED_BYTES = "bytes stored in S3"
    COLD_STARTS = "cold starts"
    BILLED_SECONDS = "billed seconds"
    CPU_SECONDS = "CPU seconds"
    CALLS = "calls"
    CALL_SECONDS = "seconds in calls"
    MODELLED_SECONDS = "modelled seconds in calls"

    THROTTLED = "throttled"
    REFUSED = "refused by IAM"
    FAILED_INVOCATIONS = "failed invocation"
    WARNINGS = "logged"


@dataclass(slots=True)
class Caller:
    """One invocation, or anything else that calls a service."""

    function: str
    payer: str
    read_units: float = 0


class Usage(defaultdict[tuple[str, Count, str], float]):
    """Amounts by payer, by what is counted, and by subject, such as a table or a function."""

    def __init__(self) -> None:
        super().__init__(float)

    def by_subject(self, count: Count, payer: str | None = None) -> dict[str, float]:
        amounts: dict[str, float] = defaultdict(float)
        for (one_payer, one_count, subject), amount in self.items():
            if one_count == count and payer in (None, one_payer):
                amounts[subject] += amount
        return dict(sorted(amounts.items()))

    def total(self, count: Count, payer: str | None = None) -> float:
        return sum(self.by_subject(count, payer).values())

    def problems(self) -> list[str]:
        """The commonest of each kind, in words."""
        return [
            f"{times:,.0f} times {count}: {subject}"
            for count in (Count.THROTTLED, Count.REFUSED, Count.FAILED_INVOCATIONS, Count.WARNINGS)
            for subject, times in sorted(self.by_subject(count).items(), key=lambda one: -one[1])[:PROBLEMS_SHOWN]
        ]


class Meter:
    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.usage = Usage()
        # For read units and write units: the most that one partition key took in a second, and that key.
        self.hottest_keys: dict[Count, tuple[float, str]] = {}

    def add(self, caller: Caller, count: Count, subject: str, amount: float = 1) -> None:
        self.usage[caller.payer, count, subject] += amount
