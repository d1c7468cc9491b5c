"""One run of a simulator, as a campaign records it."""

import hashlib
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal

Status = Literal["pending", "done", "failed", "cancelled"]
STATUSES: tuple[Status, ...] = ("done", "pending", "failed", "cancelled")


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


@dataclass(frozen=True)
class Run:
    id: int
    status: Status
    # Where the method put it. Mapping the inputs back would round, and a resumed design would then differ.
    unit: list[float]
    # As they were really run.
    inputs: list[Any]
    # Empty until told. NaN where one is missing.
    outputs: list[complex]
    asked: str
    started: str | None = None
    finished: str | None = None
    # Set if `doebench run` took it on.
    simulator: str | None = None
    note: str | None = None

    @property
    def seed(self) -> int:
        """For a stochastic simulator: its own for each run and replicate, and the same on every attempt."""
        digest = hashlib.sha256(repr((self.id, self.inputs)).encode()).digest()
        return 1 + int.from_bytes(digest[:4], "big") % (2**31 - 2)
