"""What the commands share of the terminal: messages, progress bars, NAME=VALUE options and JSON."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

Seed = Annotated[
    int | None,
    typer.Option("--seed", help="The same seed gives the same points. Default: a new one, which is printed."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="An option of the method; `doebench methods NAME` lists them. May repeat."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, for another program to read.")]
Cores = Annotated[int | None, typer.Option(help="How many processor cores to use. Default: all.", min=1)]
# Work that ends sooner shows no bar.
_BAR_DELAY_SECONDS = 0.7
_FIRST_LINE_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 5.0


def say(message: str) -> None:
    """Print a message for the user. It goes to standard error, since standard output is for results."""
    print(message, file=sys.stderr)


def cores_to_use(cores: int | None) -> int:
    """Return the value of `--cores`, or else the number of cores that this process may use."""
    from designs.search.hypercubes.tasks import default_threads

    return cores or default_threads()


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """Return a method's options from the texts given to `--set`. A dash in a key becomes an underscore."""
    from designs.support.errors import warn

    options = {}
    for key, values in _values_by_option(settings).items():
        options[key] = values[-1]
        if len(values) > 1:
            warn(f"--set gives the option {key} {len(values)} values. The last one, {values[-1]}, is used.")
    return options


def parse_grid(settings: list[str] | None) -> dict[str, Any]:
    """Return the same as `parse_settings`, but with a list of values for an option that is set more than once."""
    grid = {}
    for key, values in _values_by_option(settings).items():
        choices = [each for value in values for each in (value if isinstance(value, list) else [value])]
        grid[key] = choices[0] if len(choices) == 1 else choices
    return grid


def _values_by_option(settings: list[str] | None) -> dict[str, list[Any]]:
    """Return the different values that each option is given, with the last one last."""
    from designs.support.errors import DesignError

    options: dict[str, list[Any]] = {}
    for setting in settings or ():
        key, equals, text = setting.partition("=")
        key = key.strip()
        if not key or not equals:
            raise DesignError(f"--set takes KEY=VALUE, such as alpha=0.4; got {setting!r}.")
        name = key.replace("-", "_")
        value = _parse_value(text.strip())
        options[name] = [*(earlier for earlier in options.get(name, ()) if earlier != value), value]
    return options


def _parse_value(text: str) -> Any:
    """Return the text as true or false in any case, as JSON, as a number such as .5, or else as it is."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for parse in (json.loads, float):
        try:
            return parse(text)
        except ValueError:
            continue
    return text


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    """Return the texts of a repeated NAME=VALUE option as values by name. `option` names it in the error."""
    from designs.support.errors import DesignError

    values = {}
    for text in given or ():
        name, _, value = text.partition("=")
        if not (name and value):
            raise DesignError(f"--{option} takes a name, = and its {option}; got {text!r}.")
        values[name.strip()] = value
    return values


def print_json(value: Any) -> None:
    """Print plain data as strict JSON, in which a number that is not finite is null."""
    print(json.dumps(_with_nulls(value), indent=2, ensure_ascii=False))


def _with_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_nulls(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


@contextmanager
def progress_bar(label: str, clock: Callable[[], float] = time.monotonic, in_logs: bool = False) -> Iterator[None]:
    """Show the library's progress on standard error while the block runs, if that is a terminal.

    The bar appears only once the work has taken a while, by `clock`, which returns seconds. With `in_logs`, anything
    but a terminal gets a line now and then.
    """
    from designs.support import progress

    if not sys.stderr.isatty():
        with progress.listening(_progress_lines(label, clock) if in_logs else None):
            yield
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(escape(label), total=1)
    start_time = clock()

    def show(share: float) -> None:
        bar.update(task, completed=share)
        if clock() - start_time > _BAR_DELAY_SECONDS:
            bar.start()

    try:
        with progress.listening(show):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()


def _progress_lines(label: str, clock: Callable[[], float]) -> Callable[[float], None]:
    """Return a listener that prints a line once the work has taken a while, and then at longer intervals."""
    due = clock() + _FIRST_LINE_SECONDS
    most = 0.0

    def show(share: float) -> None:
        nonlocal due, most
        # A step that is repeated, such as a fit, reports from its start again.
        most = max(most, share)
        if clock() > due:
            say(f"{label}: {most:.0%} done")
            due = clock() + _SECONDS_BETWEEN_LINES

    return show
