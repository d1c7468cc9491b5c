"""When a campaign has run enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from designs.errors import DesignError
from designs.stopping import Plateau

Check = dict[str, Any]
# The model is checked each time the runs have grown by this factor.
_GROWTH = 1.1
# One low estimate among many may be luck, so the check before it must have come this close too.
_CONFIRMATION = 1.5


@dataclass(frozen=True)
class Stop:
    """The first of these to be met ends the campaign. `max_runs` counts all its finished runs, failed ones too."""

    target: float | None = None
    measure: Literal["rmse", "rrse"] = "rmse"
    max_runs: int | None = None
    max_seconds: float | None = None
    # Duan et al.'s rules: the model's own error, or the cross-validated one, has stopped falling.
    rule: Literal["rimse", "cv"] | None = None
    percent: float = 5.0

    def __post_init__(self) -> None:
        limits = {
            "target": self.target,
            "most runs": self.max_runs,
            "time budget": self.max_seconds,
            "percent": self.percent,
        }
        for name, value in limits.items():
            if value is not None and not 0 < value < math.inf:
                raise DesignError(f"The {name} must be a positive number; got {value}.")
        if self.measure not in ("rmse", "rrse") or self.rule not in (None, "rimse", "cv"):
            raise DesignError("The measure is rmse or rrse, and the rule rimse or cv.")
        if (self.target, self.max_runs, self.max_seconds, self.rule) == (None,) * 4:
            raise DesignError("Say when to stop: --target, --max-runs, --max-time or --rule.")

    def by_error(self, checks: Sequence[Check], d: int) -> tuple[str, str] | None:
        """The reason's name and its wording, if the checks so far meet the target or the rule."""
        # With few runs a model can fit them all and still have missed the function.
        trusted = [check for check in checks if check["fewest" if "fewest" in check else "runs"] >= trusted_from(d)]
        errors = [check[self.measure] for check in trusted]
        if self.target and len(errors) > 1 and errors[-1] <= self.target and errors[-2] <= _CONFIRMATION * self.target:
            return (
                "target",
                f"the estimated {self.measure.upper()}, {errors[-1]:.3g}, meets the target of {self.target:g}",
            )
        watched = [check["rimse" if self.rule == "rimse" else "rmse"] for check in trusted]
        if self.rule and Plateau(self.percent).is_met(watched):
            name = "RIMSE" if self.rule == "rimse" else "cross-validated error"
            return self.rule, f"the {name} has fallen by less than {self.percent:g}% over the last five checks"
        return None


def trusted_from(d: int) -> int:
    return 12 + 4 * d


def check_is_due(done: int, last_checked: int) -> bool:
    return done >= max(last_checked + 2, _GROWTH * last_checked)
