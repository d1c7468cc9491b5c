import inspect
import io
import json
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass, field

import numpy as np
import pytest
import typer
from helpers import command, doebench, environment, refused

import designs
from designs.support import progress
from doebench.cli import console, design
from doebench.cli.main import app
from doebench.cli.option_groups import with_option_groups, with_parameter_order
from doebench.cli.questions import InputOptions, ObjectiveOptions, Question

BENCHMARK_COMMANDS = ("compare", "reproduce", "check", "catalogue", "accuracy")
COMMANDS = typer.main.get_command(app).commands


def test_methods_lists_all_with_their_options():
    listed = json.loads(doebench("methods", "--json").stdout)
    assert list(listed) == list(designs.methods())
    assert listed["mc-intersite-proj-th"]["options"]["alpha"]["default"] == 0.5
    assert "--set alpha=0.5" in doebench("methods", "mc-intersite-proj-th").stdout


def test_generate_gives_the_librarys_design_exactly():
    result = doebench("generate", "sobol", "-n", 9, "-d", 2, "--seed", 4, "--set", "scramble=True")
    assert result.stdout.startswith("x1,x2\n")
    x = np.loadtxt(io.StringIO(result.stdout), delimiter=",", skiprows=1)
    assert np.array_equal(x, designs.generate("sobol", 9, 2, 4, scramble=True))


def test_the_seed_that_was_drawn_is_told():
    first = doebench("generate", "lhs", "-n", 3, "-d", 2)
    assert doebench("generate", "lhs", "-n", 3, "-d", 2, "--seed", first.stderr.split()[-1]).stdout == first.stdout


def test_score_reads_what_generate_wrote(tmp_path):
    assert doebench("generate", "factorial", "-n", 9, "-d", 2, "-o", tmp_path / "a.csv").stdout == ""
    scores = json.loads(doebench("score", tmp_path / "a.csv", "--json").stdout)
    assert [scores[key] for key in ("n", "d", "intersite", "projected", "maxpro")] == [9, 2, 0.5, 0, None]


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("generate sobel -n 3 -d 2", "Did you mean 'sobol'"),
        ("generate factorial -n 10 -d 2", "9 and 16"),
        ("generate lhs -n 0 -d 2", "at least 1"),
        ("generate lhs -n 3 -d 2 --set centred", "KEY=VALUE"),
        ("generate lhs -n 3 -d 2 --set seed=1", "Unknown lhs option"),
        ("generate lhs -n 3 -d 2 -o no/such/folder.csv", "its folder does not exist"),
        ("score nothing.csv", "nothing.csv"),
    ],
)
def test_bad_input_exits_2_with_the_cause(arguments, phrase):
    refused(doebench(*arguments.split()), phrase)


def test_a_closed_pipe_is_quiet():
    arguments = command("generate", "random", "-n", 200_000, "-d", 2, "--seed", 1)
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment()) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "p.toml").write_text(
        '[inputs]\nw = { min = 0, max = 10 }\nn = { min = 1, max = 4, type = "integer" }\n'
    )
    (tmp_path / "runs.csv").write_text("Trial runs\nlabel;N;W;note\n007;2;1,50;a, b\n008;4;12,0;\n")
    return tmp_path


def test_extend_keeps_old_rows_and_warns_of_strays(folder):
    result = doebench("extend", "runs.csv", "-n", 3, "--problem", "p.toml", "--seed", 1, cwd=folder)
    lines = result.stdout.splitlines()
    assert lines[:3] == ["label,N,W,note", '007,2,1.50,"a, b"', "008,4,12.0,"] and len(lines) == 6
    assert all(re.fullmatch(r",[1-4],[\d.]+,", line) for line in lines[3:])
    assert result.stderr.splitlines() == [
        "Note: runs.csv: skipped row 1 above the table.",
        "Warning: 'w' is outside its bounds in 1 of the runs, first in run 2.",
    ]


def test_an_input_is_overwritten_only_on_request(folder):
    before = (folder / "runs.csv").read_text()
    extend = ("extend", "runs.csv", "-n", 1, "--problem", "p.toml", "-o")
    (folder / "link.csv").symlink_to("runs.csv")
    refused(doebench(*extend, "link.csv", cwd=folder), "--overwrite")
    refused(doebench(*extend, "p.toml", "--overwrite", cwd=folder), "is an input")
    assert (folder / "runs.csv").read_text() == before
    assert doebench(*extend, "runs.csv", "--overwrite", cwd=folder).returncode == 0
    assert len((folder / "runs.csv").read_text().splitlines()) == 4


def test_runs_in_other_units_need_their_problem(folder):
    refused(doebench("score", "runs.csv", cwd=folder), "--problem")


class Terminal(io.StringIO):
    def isatty(self):
        return True


def on_a_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    return sys.stderr


@pytest.mark.parametrize(("seconds", "is_shown"), [(0.1, False), (5, True)])
def test_only_long_work_shows_a_bar(seconds, is_shown, monkeypatch):
    terminal = on_a_terminal(monkeypatch)
    with console.progress_bar("work", clock=iter([0, seconds]).__next__):
        progress.report(0.5)
    assert ("50%" in terminal.getvalue()) == is_shown


def test_a_search_shows_its_bar_on_a_terminal(monkeypatch):
    terminal = on_a_terminal(monkeypatch)
    monkeypatch.setattr(console, "_BAR_DELAY_SECONDS", -1)
    design.generate("lhd-maximin", 12, 3, seed=1, settings=["threads=1", "effort=0.1"])
    assert "lhd-maximin" in terminal.getvalue() and "%" in terminal.getvalue()


def test_the_help_lists_every_command_under_a_heading():
    text = doebench("--help").stdout
    assert all(f"\n  {name} " in text for name in COMMANDS)
    assert text.index("Make a design:") < text.index("\n  generate ") < text.index("Run a simulator for a campaign:")


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in BENCHMARK_COMMANDS])
def test_a_commands_help_explains_every_option_and_has_examples_that_parse(name):
    command = COMMANDS[name]
    assert all(parameter.help for parameter in command.params)
    text = command.get_help(typer.Context(command))
    assert all(flag in text for parameter in command.params for flag in parameter.opts if flag.startswith("-"))
    examples = re.findall(rf"^ +doebench {name}\b(.*)$", text, re.MULTILINE)
    assert examples
    for example in examples:
        command.make_context(name, shlex.split(example))


def test_option_groups_are_flattened_and_share_an_option_of_one_name():
    @dataclass
    class Inner:
        shared: int = 1

    @dataclass
    class Outer:
        own: int = 2
        inner: Inner = field(default_factory=Inner)

    calls = []

    @with_option_groups
    def command(path: str, outer: Outer, again: Inner):
        calls.append((path, outer, again))

    assert list(inspect.signature(command).parameters) == ["path", "own", "shared"]
    command("a", shared=5)
    with_parameter_order(command, ["path", "shared"])("a", 5)
    assert calls == [("a", Outer(2, Inner(5)), Inner(5))] * 2


def test_a_question_is_written_as_the_options_that_put_it():
    objective = ObjectiveOptions(minimize=["mass"], subject_to=["a < 1", "b < 2"])
    question = Question("optimize", objective=objective, conditions=InputOptions(["k=p"]))
    words = "--for optimize --minimize mass --subject-to 'a < 1' --subject-to 'b < 2' --input k=p"
    assert question.as_words() == shlex.split(words)


def test_long_work_prints_its_progress_where_there_is_no_terminal(capsys):
    from designs.support import progress
    from doebench.cli.console import progress_bar

    now = 0.0
    with progress_bar("sensitivity", lambda: now, in_logs=True):
        for now, share in [(1.0, 0.1), (2.5, 0.2), (3.0, 0.3), (8.0, 0.0)]:  # noqa: B007
            with progress.part(0.5, 1):
                progress.report(share)
    assert capsys.readouterr().err.splitlines() == ["sensitivity: 55% done", "sensitivity: 65% done"]
