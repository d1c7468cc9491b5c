"""The entry point: it gathers the commands, and turns errors into messages and exit codes."""

import logging
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from doebench import __version__
from doebench.cli import answers, bookkeeping, design, modelling, records, running
from doebench.cli.console import say
from doebench.cli.help_layout import CommandsUnderHeadings, OptionsUnderHeadings, help_of
from doebench.cli.option_groups import Command
from doebench.installation import hidden, reduce_garbage_collection

_BAD_INPUT_EXIT_CODE = 2
# What a shell reports for a process that SIGPIPE has ended.
_BROKEN_PIPE_EXIT_CODE = 141
_SECTIONS: dict[str, dict[str, Any]] = {
    "Make a design": design.COMMANDS,
    "Keep a campaign, a file that holds a problem and all its runs": bookkeeping.COMMANDS | records.COMMANDS,
    "Run a simulator for a campaign": running.COMMANDS,
    "Use a campaign's model": modelling.COMMANDS | answers.COMMANDS,
}
_BENCHMARK_HEADING = "Benchmark design methods"
_BENCHMARK_COMMANDS = ("study", "compare", "reproduce", "check", "catalogue", "accuracy")
_COMMANDS_WITHOUT_SIMULATOR = ("generate", "plan", "extend", "score", "init", "ask", "tell", "status", "predict")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"doebench {__version__}")
        raise typer.Exit


def _doebench(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version and exit.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Choose where to run an expensive simulation, run it, and ask questions of a model of its results.

    For a table of 20 well-spread points with 3 inputs:

        doebench generate lhd-maximin -n 20 -d 3

    To run a simulator until a model of it is accurate, and then see that model:

        doebench init beam.db --problem beam.toml
        doebench run beam.db --command './beam {width} {depth}' --target 0.01
        doebench report beam.db -o beam.html

    `doebench COMMAND --help` explains each command.
    """


def _build_app() -> typer.Typer:
    app = typer.Typer(
        cls=CommandsUnderHeadings,
        callback=_doebench,
        help=help_of(_doebench),
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for heading, commands in _SECTIONS.items():
        for name, command in commands.items():
            _add_command(app, heading, name, command)
    _add_benchmark_commands(app)
    return app


def _add_command(app: typer.Typer, heading: str, name: str, command: Command) -> None:
    app.command(name, cls=OptionsUnderHeadings, help=help_of(command), rich_help_panel=heading)(command)


def _add_benchmark_commands(app: typer.Typer) -> None:
    """Add the benchmark's commands. It builds on this package, so they are found by name.

    If a user's file hides the benchmark, each of them says so, and the other commands still work.
    """
    problem = hidden("experiments")
    any_arguments = {"ignore_unknown_options": True, "allow_extra_args": True}
    for name in _BENCHMARK_COMMANDS:
        if problem:
            add = app.command(name, help=problem, context_settings=any_arguments, rich_help_panel=_BENCHMARK_HEADING)
            add(lambda: _fail(problem))
        else:
            _add_command(app, _BENCHMARK_HEADING, name, getattr(import_module("experiments.commands"), name))


app = _build_app()


def main() -> None:
    """Run the command in `sys.argv`, and exit. Bad input gets a message on standard error and the exit code 2."""
    from designs.support.atomic import naming

    _prepare_process()
    try:
        try:
            app(prog_name="doebench")
        finally:
            with naming("Standard output"):
                sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes again on exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(_BROKEN_PIPE_EXIT_CODE)
    except OSError as error:
        if error.filename:
            _fail(f"{error.filename}: {error.strerror}.")
        _fail(f"{error.strerror or error}.")
    except ValueError as error:
        from designs.support.errors import DesignError

        if not isinstance(error, DesignError):
            raise
        _fail(str(error))


def _prepare_process() -> None:
    """Make the process start quickly, write UTF-8, and show warnings and notes as plain lines."""
    reduce_garbage_collection()
    # Idle BLAS threads spin as they start. A command that may start a simulator must leave its environment alone.
    if len(sys.argv) > 1 and sys.argv[1] in _COMMANDS_WITHOUT_SIMULATOR:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # CSV is UTF-8 whatever the terminal's locale is.
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    warnings.showwarning = _show_warning
    logging.getLogger("doebench").handlers = [_NoteHandler()]


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"Warning: {message}")


class _NoteHandler(logging.Handler):
    """Prints the library's notes to whatever standard error is by then, since a live display takes it over."""

    def emit(self, record: logging.LogRecord) -> None:
        say(f"Note: {record.getMessage()}")


def _fail(message: str) -> NoReturn:
    say(f"Error: {message}")
    sys.exit(_BAD_INPUT_EXIT_CODE)


if __name__ == "__main__":
    main()
