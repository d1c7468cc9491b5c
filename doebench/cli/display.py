"""What `run` shows while it works."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from doebench.cli.console import say

if TYPE_CHECKING:
    from doebench.campaign import Stop
    from doebench.campaign.runner import Progress


def summary(progress: "Progress", stop: "Stop") -> str:
    from doebench.campaign.stops import worst_output

    error = ""
    if progress.checks:
        name, errors = worst_output(progress.checks[-1], stop.measure)
        several = len(progress.checks[-1].get("outputs", ())) > 1
        error = f"; estimated {stop.measure.upper()}{f' of {name}' * several} {errors[stop.measure]:.3g}"
        error += " (relative)" * (bool(errors.get("log")) and stop.measure == "rmse")
    return f"{progress.done} done, {progress.failed} failed, {progress.running} running{error}"


@contextmanager
def display(stop: "Stop") -> Iterator[Callable[["Progress"], None]]:
    """A panel that updates on a terminal; elsewhere a line an event."""
    if not sys.stderr.isatty():
        yield lambda progress: say(f"{progress.event or 'started'}: {summary(progress, stop)}")
        return
    from rich.console import Console
    from rich.live import Live
    from rich.panel import Panel
    from rich.spinner import Spinner
    from rich.text import Text

    def panel(progress: "Progress") -> Panel:
        trend = " → ".join(f"{check[stop.measure]:.3g}" for check in progress.checks[-6:]) or "too few runs yet"
        goal = f"  (target {stop.target:g})" if stop.target else ""
        return Panel(
            Spinner("dots", Text(f"{summary(progress, stop)}\n  error: {trend}{goal}\n  {progress.event}")),
            expand=False,
        )

    with Live(console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        yield lambda progress: live.update(panel(progress))
