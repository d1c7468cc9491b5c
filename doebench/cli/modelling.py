"""Commands that drive a simulator, and use the model."""

import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from doebench.cli.campaign import CampaignFile
from doebench.cli.console import say
from doebench.cli.files import Decimal, Encoding, Output, Sheet, check_output, emit

if TYPE_CHECKING:
    from doebench.campaign import Stop
    from doebench.campaign.runner import Progress

_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86_400}


def run(
    path: CampaignFile,
    command: Annotated[
        str | None, typer.Option(help="A program and its arguments, such as 'sim {width} {depth}'.")
    ] = None,
    function: Annotated[
        str | None, typer.Option(help="A Python function, as file.py:name, in place of a command.")
    ] = None,
    target: Annotated[float | None, typer.Option(help="Stop when the model's estimated error is this low.")] = None,
    measure: Annotated[
        Literal["rmse", "rrse"], typer.Option(help="In the output's units, or over its spread.")
    ] = "rmse",
    max_runs: Annotated[int | None, typer.Option(help="Stop when the campaign has this many finished runs.")] = None,
    max_time: Annotated[
        str | None, typer.Option(help="Start no run after this long, such as 90s, 30m, 12h or 2d.")
    ] = None,
    rule: Annotated[Literal["rimse", "cv"] | None, typer.Option(help="Stop when this error no longer falls.")] = None,
    percent: Annotated[float, typer.Option(help="The least fall over five checks that the rule accepts.")] = 5.0,
    jobs: Annotated[int, typer.Option(help="Runs in flight.", min=1, max=1000)] = 1,
    timeout: Annotated[str | None, typer.Option(help="The time limit of one run.")] = None,
    retries: Annotated[int, typer.Option(help="Further attempts at a run that crashes.", min=0)] = 0,
    output_file: Annotated[
        str | None, typer.Option(help="Read the outputs from this file in the run's folder.")
    ] = None,
    take_pending: Annotated[bool, typer.Option("--take-pending", help="Also make the runs asked for by hand.")] = False,
    pattern: Annotated[
        list[str] | None, typer.Option(metavar="OUTPUT=REGEX", help="Where an output is: one group holds its number.")
    ] = None,
    last: Annotated[bool, typer.Option("--last", help="Of several readings of an output, take the last.")] = False,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="OUTPUT=UNIT", help="The unit to store it in; prefixes are converted.")
    ] = None,
    decimal: Decimal = None,
    reread: Annotated[bool, typer.Option("--reread", help="Read the finished runs again from their folders.")] = False,
) -> None:
    """Run a simulator until the model is good enough. After any interruption, the same command carries on."""
    from designs import DesignError
    from doebench import campaign as campaigns
    from doebench.campaign.runner import require_platform

    require_platform()
    if (command is None) == (function is None):
        raise DesignError("Give the simulator, with either --command or --function.")
    campaign = campaigns.Campaign(path)
    targets = {each.name: each.target for each in campaign.space.declared if each.target}
    stop = campaigns.Stop(target, measure, max_runs, _seconds(max_time), rule, percent, targets)
    if function is None:
        simulator = campaigns.Command(
            command or "", _seconds(timeout), output_file, _pairs("pattern", pattern), last, decimal
        )
    else:
        simulator = campaigns.PythonFunction.in_process(function, _seconds(timeout))
    if unit:
        campaign.set_units(_pairs("unit", unit))
    by_hand = sum(each.simulator is None for each in campaign.runs("pending"))
    if by_hand and not take_pending:
        say(f"{by_hand} runs that were asked for by hand stay pending; --take-pending makes them too.")
    # A batch system ends a job with SIGTERM.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with _display(stop) as watch:
            outcome = campaigns.run(campaign, simulator, stop, jobs, retries, take_pending, watch, reread)
    except KeyboardInterrupt:
        say("Interrupted. Every finished run is recorded, and the same command carries on.")
        raise typer.Exit(130) from None
    say(f"Stopped: {outcome.message}\n{_summary(outcome.progress, stop)}")
    if outcome.reason == "failing":
        say(
            f"Its logs are in {path}.runs. Mend it, and run the same command again. "
            "If the values are in those files, add --pattern or --output-file: they are then read at no cost."
        )
        raise typer.Exit(1)
    if outcome.reason == "unreadable":
        say(
            f"The run stays pending, and its files are in {path}.runs. With those options, the same command reads them "
            "again at no cost. If you change the program instead, it makes the run again."
        )
        raise typer.Exit(1)


def _pairs(option: str, given: list[str] | None) -> dict[str, str]:
    from designs import DesignError

    pairs = [text.partition("=") for text in given or ()]
    for name, equals, value in pairs:
        if not (name and value):
            raise DesignError(f"--{option} takes an output's name, = and its {option}; got {name + equals + value!r}.")
    return {name.strip(): value for name, _, value in pairs}


def _seconds(text: str | None) -> float | None:
    from designs import DesignError

    if text is None:
        return None
    match = re.fullmatch(r"([0-9]*\.?[0-9]+) ?([smhd]?)", text.strip())
    if match is None:
        raise DesignError(f"A time is a number of seconds, or such as 30m, 12h or 2d; got {text!r}.")
    return float(match[1]) * _SECONDS[match[2]]


def _summary(progress: "Progress", stop: "Stop") -> str:
    from doebench.campaign.stops import worst_output

    error = ""
    if progress.checks:
        name, errors = worst_output(progress.checks[-1], stop.measure)
        several = len(progress.checks[-1].get("outputs", ())) > 1
        error = f"; estimated {stop.measure.upper()}{f' of {name}' * several} {errors[stop.measure]:.3g}"
        error += " (relative)" * (bool(errors.get("log")) and stop.measure == "rmse")
    return f"{progress.done} done, {progress.failed} failed, {progress.running} running{error}"


@contextmanager
def _display(stop: "Stop") -> Iterator[Callable[["Progress"], None]]:
    """A panel that updates on a terminal; elsewhere a line an event."""
    if not sys.stderr.isatty():
        yield lambda progress: say(f"{progress.event or 'started'}: {_summary(progress, stop)}")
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
            Spinner("dots", Text(f"{_summary(progress, stop)}\n  error: {trend}{goal}\n  {progress.event}")),
            expand=False,
        )

    with Live(console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        yield lambda progress: live.update(panel(progress))


def predict(
    path: CampaignFile,
    file: Annotated[Path, typer.Argument(help="A table of inputs; - is standard input.")],
    model: Annotated[str | None, typer.Option(help="Another type of surrogate than the campaign's.")] = None,
    interval: Annotated[
        float | None, typer.Option(help="Add the ends of a band with this probability, such as 0.95.")
    ] = None,
    output: Output = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
) -> None:
    """Predict the outputs at new points, with a standard deviation if the model has one."""
    import numpy as np

    from designs.space.runs import read_runs
    from designs.units import check_units
    from doebench.campaign import Campaign
    from doebench.campaign.model import Model

    check_output(output, path, file)
    campaign = Campaign(path)
    runs, names = read_runs(file, campaign.space, encoding, decimal, sheet), campaign.outputs
    check_units(campaign.units, {name: unit for name, unit in runs.units.items() if name not in names})
    x = runs.x
    fitted = Model(campaign, model)
    mean, std = fitted.predict(x)
    header = [*campaign.space.names, *names, *(f"{name}_std" for name in names if std is not None)]
    spreads: Any = mean[:, :0] if std is None else std
    if interval is not None:
        header += [f"{name}_{end}" for end in ("low", "high") for name in names]
        spreads = np.hstack([spreads, *(ends.real for ends in fitted.interval(x, interval))])
    values = [[value if value.imag else value.real for value in row] for row in mean.tolist()]
    emit(
        header,
        ([*a, *b, *c] for a, b, c in zip(campaign.space.typed_rows(x), values, spreads.tolist(), strict=True)),
        output,
    )


def report(
    path: CampaignFile, output: Annotated[Path, typer.Option("-o", "--output", help="The page to write.")]
) -> None:
    """Write a page with the error against runs, predicted against actual, the surface and the points."""
    from designs.files.atomic import replacing
    from doebench.campaign import Campaign
    from doebench.pages.campaign import campaign_page

    check_output(output, path)
    html = campaign_page(Campaign(path))
    with replacing(output) as temporary:
        temporary.write_text(html, encoding="utf-8")


COMMANDS = (run, predict, report)
