"""What the meter's counts cost."""

from dataclasses import dataclass

from rehearsal.stage import Phase
from rig.meter import Count

# Dollars a million, in us-east-1 on arm64, without the free tier.
PRICES = {
    Count.API_REQUESTS: 1.00,
    Count.LAMBDA_REQUESTS: 0.20,
    Count.GB_SECONDS: 13.3334,
    Count.READ_UNITS: 0.125,
    Count.WRITE_UNITS: 0.625,
    Count.SQS_REQUESTS: 0.40,
    Count.LOG_BYTES: 0.0005,
    Count.S3_READS: 0.40,
    Count.S3_WRITES: 5.00,
    Count.MAILS: 100.00,
}


@dataclass(frozen=True)
class Charge:
    count: Count
    subject: str
    per_request: float

    @property
    def dollars_per_million(self) -> float:
        return self.per_request * PRICES[self.count]


def charges(phase: Phase, payer: str) -> list[Charge]:
    """All that the payer was charged, failed requests included, shared among the requests that succeeded."""
    requests = phase.succeeded(payer)
    return [
        Charge(count, subject, amount / requests)
        for count in PRICES
        for subject, amount in phase.usage.by_subject(count, payer).items()
        if requests and amount
    ]


def dollars_per_million(phase: Phase, payer: str) -> float | None:
    return sum(charge.dollars_per_million for charge in charges(phase, payer)) or None
