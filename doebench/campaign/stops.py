"""When a campaign has run enough, and how often its model's error is checked to find that out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from designs.space.outputs import curve_of
from designs.stopping import Plateau
from designs.support.errors import DesignError

# One estimate of the model's error, as `Model.check` returns it and the campaign's file stores it.
Check = dict[str, Any]

# The model is checked each time the runs have grown by this factor, and by at least so many.
_GROWTH = 1.1
_LEAST_NEW_RUNS = 2
# The factor where a check takes longer than the runs since the last one did.
_GROWTH_FOR_SLOW_CHECKS = 1.3
# The factor in a repeatable campaign whose checks decide nothing.
_GROWTH_FOR_DISPLAY = 2.0
# Every run is checked once the time since the last check exceeds both so many seconds and so many times that check's.
_SLOW_RUN_SECONDS = 60
_SLOW_RUN_FACTOR = 100
# Checks that decide nothing are at least so many times their own duration apart.
_DISPLAY_PAUSE_FACTOR = 5
# One low estimate among many may be luck, so the check before it must be within this factor of the target.
_CONFIRMATION_FACTOR = 1.5


@dataclass(frozen=True)
class Stop:
    """The conditions on which `run` stops. The first to be met ends the campaign.

    Parameters
    ----------
    target : float, optional
        Stop when the estimated error of every output is at most this. It counts only from 12 + 4d runs, for d inputs,
        and if the check a tenth of the runs earlier was within 1.5 times it.
    measure : {"rmse", "rrse"}, default "rmse"
        The error that targets refer to: the root mean squared error, in the output's units, or that divided by the
        output's standard deviation.
    max_runs : int, optional
        Stop when the campaign has this many finished runs. Failed ones count, and so do those of earlier calls.
    max_seconds : float, optional
        Start no run after this many seconds of one call of `run`.
    rule : {"rimse", "cv"}, optional
        Stop when an error no longer falls, by the rules of Duan et al.: the model's own root integrated mean squared
        error, or the cross-validated one.
    percent : float, default 5.0
        The `rule` is met when the error has fallen by less than this percentage over the last five checks.
    targets : mapping of str to float, optional
        Targets of single outputs or curves, by name, in place of `target`. `run` adds those that the problem declares.
    max_cost : float, optional
        For a problem with fidelities: start no run that would take the cost of all the campaign's runs past this. It
        is in the unit of the problem's costs, or else in seconds.

    Raises
    ------
    DesignError
        If no condition is given, a limit is not a positive number, or the measure or rule is unknown.
    """

    target: float | None = None
    measure: Literal["rmse", "rrse"] = "rmse"
    max_runs: int | None = None
    max_seconds: float | None = None
    rule: Literal["rimse", "cv"] | None = None
    percent: float = 5.0
    targets: Mapping[str, float] = field(default_factory=dict, hash=False)
    max_cost: float | None = None

    def __post_init__(self) -> None:
        limits = {
            "target": self.target,
            "most runs": self.max_runs,
            "time budget": self.max_seconds,
            "budget of cost": self.max_cost,
            "percent": self.percent,
        }
        for name, target in self.targets.items():
            limits[f"target of {name}"] = target
        for name, value in limits.items():
            if value is not None and not 0 < value < math.inf:
                raise DesignError(f"The {name} must be a positive number; got {value}.")
        if self.measure not in ("rmse", "rrse") or self.rule not in (None, "rimse", "cv"):
            raise DesignError("The measure is rmse or rrse, and the rule rimse or cv.")
        if not self._depends_on_error and not (self.max_runs or self.max_seconds or self.max_cost):
            raise DesignError("Say when to stop: --target, --max-runs, --max-time, --max-cost or --rule.")

    @property
    def _depends_on_error(self) -> bool:
        return bool(self.target or self.targets or self.rule)

    def by_error(self, checks: Sequence[Check], d: int) -> tuple[str, str] | None:
        """Say whether the error checks so far meet the target or the rule.

        Parameters
        ----------
        checks : sequence of dict
            The results of `Model.check`, in the order of their numbers of runs.
        d : int
            The number of inputs.

        Returns
        -------
        tuple of (str, str) or None
            The reason's name, which is "target", "rimse" or "cv", and the reason in words. None if nothing is met.
        """
        # With few runs a model can fit them all and still have missed the function.
        trusted = [check for check in checks if _fewest_runs_of_any_output(check) >= trusted_from(d)]
        # A slow simulator gets a check after every run, and those are too alike to confirm each other.
        trusted = _a_tenth_apart(trusted)
        if self._target_is_met(trusted):
            estimate = f"the estimated {self.measure.upper()}"
            if self.targets:
                return "target", f"{estimate} of each output that has a target meets it"
            return "target", f"{estimate}, {trusted[-1][self.measure]:.3g}, meets the target of {self.target:g}"
        if self.rule is None:
            return None
        key = "rimse" if self.rule == "rimse" else "rmse"
        if not Plateau(self.percent).is_met([check[key] for check in trusted]):
            return None
        name = "RIMSE" if self.rule == "rimse" else "cross-validated error"
        return self.rule, f"the {name} has fallen by less than {self.percent:g}% over the last five checks"

    def _target_is_met(self, checks: Sequence[Check]) -> bool:
        if len(checks) < 2:
            return False
        previous, latest = checks[-2:]
        return self._error_over_target(latest) <= 1 and self._error_over_target(previous) <= _CONFIRMATION_FACTOR

    def _error_over_target(self, check: Check) -> float:
        """Return the largest ratio of an output's error to its target. It is infinite if either is missing."""
        if not self.targets:
            return check[self.measure] / self.target if self.target else math.inf
        errors = check.get("outputs", {})
        targets = dict.fromkeys(errors, self.target) if self.target else {}
        for name, target in self.targets.items():
            # A curve's target holds for each of its points.
            outputs = [output for output in errors if name in (output, curve_of(output)[0])]
            if not outputs:
                return math.inf
            targets |= dict.fromkeys(outputs, target)
        return max(errors[name][self.measure] / target for name, target in targets.items())

    def check_is_due(self, done: int, last_checked: int, seconds_since: float, last_took: float) -> bool:
        """Say whether to check the model's error now. The more the runs cost beside a check, the more often it is.

        Parameters
        ----------
        done : int
            The number of runs that have a result.
        last_checked : int
            That number at the last check.
        seconds_since : float
            The seconds that have passed since the last check.
        last_took : float
            The seconds that the last check took.

        Returns
        -------
        bool
            Whether a check is due.
        """
        if seconds_since > max(_SLOW_RUN_FACTOR * last_took, _SLOW_RUN_SECONDS):
            return done > last_checked
        if not check_is_due(done, last_checked):
            return False
        if not self._depends_on_error:
            return seconds_since > _DISPLAY_PAUSE_FACTOR * last_took
        # A rule compares the last five checks, so their spacing must not depend on the time.
        if self.rule or last_took < max(seconds_since, 1):
            return True
        return done >= _GROWTH_FOR_SLOW_CHECKS * last_checked

    def check_schedule(self, done: int) -> list[int]:
        """List the numbers of results at which a repeatable campaign checks its model.

        They are a tenth apart if there is a target or a rule, and otherwise double.

        Parameters
        ----------
        done : int
            The largest number to include.

        Returns
        -------
        list of int
            The numbers of runs with a result, in increasing order.
        """
        growth = _GROWTH if self._depends_on_error else _GROWTH_FOR_DISPLAY
        schedule = []
        count = _LEAST_NEW_RUNS
        while count <= done:
            schedule.append(count)
            count = max(count + _LEAST_NEW_RUNS, math.ceil(growth * count))
        return schedule


def _fewest_runs_of_any_output(check: Check) -> int:
    """Return the number of runs behind the check's rarest output. An older check has only the total."""
    return check["fewest"] if "fewest" in check else check["runs"]


def _a_tenth_apart(checks: Sequence[Check]) -> list[Check]:
    """Thin the checks, from the latest backwards, so that the runs grow by at least a tenth from each to the next."""
    kept = list(checks[-1:])
    for check in reversed(checks[:-1]):
        if check_is_due(kept[0]["runs"], check["runs"]):
            kept.insert(0, check)
    return kept


def worst_output(check: Check, measure: str = "rrse") -> tuple[str, Check]:
    """Return the name and the errors of the output whose `measure` is largest. A check of version 0.1 has no names."""
    errors = check.get("outputs", {"": check})
    name = max(errors, key=lambda name: errors[name][measure])
    return name, errors[name]


def trusted_from(d: int) -> int:
    """Return the number of runs from which an estimate of the error is trusted, with `d` inputs."""
    return 12 + 4 * d


def check_is_due(done: int, last_checked: int) -> bool:
    """Return whether the runs have grown by a tenth since the last check, and by at least two."""
    return done >= max(last_checked + _LEAST_NEW_RUNS, _GROWTH * last_checked)
