"""What `run` reports: its progress while it works, and the outcome when it ends."""

from dataclasses import dataclass, field

from doebench.campaign.stops import Check


@dataclass
class Progress:
    """The state of a running campaign, for a display.

    Parameters
    ----------
    done : int
        The campaign's runs that have a result.
    failed : int
        The campaign's runs that ended without one.
    running : int
        The runs under way.
    checks : list of dict
        The estimates of the model's error so far, oldest first, each as `Model.check` returns it.
    event : str
        The latest event, in words, such as "run 7 done".
    """

    done: int = 0
    failed: int = 0
    running: int = 0
    checks: list[Check] = field(default_factory=list)
    event: str = ""


@dataclass(frozen=True)
class Outcome:
    """Why `run` stopped, and how far the campaign had come.

    Parameters
    ----------
    reason : str
        "target", "rimse", "cv", "max-runs", "max-time" or "max-cost" if that condition of the `Stop` was met.
        "exhausted" if the problem has no more points. "failing" if the simulator never worked, or never gave some
        output. "unreadable" if a run's output was ambiguous, and "unfinished" if a cluster cut a run short; such a run
        stays pending.
    message : str
        The reason in words.
    progress : Progress
        The counts of runs and the error checks at the end.
    """

    reason: str
    message: str
    progress: Progress
