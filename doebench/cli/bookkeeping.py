"""The commands that start a campaign, and keep it by hand."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from doebench.cli.budgets import MAX_COST_HELP, cost_from
from doebench.cli.console import AsJson, Seed, Settings, pairs, parse_settings, print_json, progress_bar, say
from doebench.cli.files import CampaignFile, Output, TableOptions, check_output, emit, is_database
from doebench.cli.option_groups import with_option_groups
from doebench.cli.questions import Question

if TYPE_CHECKING:
    from doebench.campaign import Campaign

Past = Annotated[
    list[str] | None,
    typer.Option(metavar="INPUT=VALUE", help="The value that a new input had in the earlier runs. May repeat."),
]


@with_option_groups
def init(
    path: CampaignFile,
    *,
    problem: Annotated[
        Path, typer.Option("--problem", help="A TOML or SED XML file with the inputs, their ranges, and the outputs.")
    ],
    method: Annotated[
        str | None,
        typer.Option(help="A sequential or adaptive method from `doebench methods`. Default: one to suit the problem."),
    ] = None,
    seed: Seed = None,
    settings: Settings = None,
    earlier: Annotated[
        Path | None, typer.Option("--from", help="Earlier runs to start from: a table, or another campaign.")
    ] = None,
    model: Annotated[
        str, typer.Option(help="The type of model that is fitted to the runs, such as emulator, kriging or auto.")
    ] = "emulator",
    table: TableOptions,
    past: Past = None,
) -> None:
    """Start a campaign from a problem file.

    A campaign is one file that holds the problem and every run. An existing file is never replaced. A small problem
    file, beam.toml, is:

        outputs = ["deflection"]
        [inputs]
        width = { min = 1, max = 4 }
        depth = { min = 2, max = 6 }

    Go on with `run`, or by hand with `ask` and `tell`. For example:

        doebench init beam.db --problem beam.toml --seed 1
    """
    from designs import DesignError, SequentialDesign, Space, registry
    from doebench.campaign import Campaign
    from doebench.campaign.carried_curves import CarriedCurves
    from doebench.campaign.changes import add_runs_of
    from doebench.campaign.table_exchange import add_earlier_runs, with_points_in_table

    check_output(path)
    space = Space.from_file(problem)
    source = None
    if earlier is not None and earlier.is_file() and is_database(earlier):
        source = Campaign(earlier)
        curves = CarriedCurves.of(source, source.runs("done"), space)
        space = curves.space
    elif past:
        raise DesignError("--past goes with --from another campaign. In a table, give the input a column.")
    elif earlier is not None:
        space = with_points_in_table(space, earlier, table.encoding, table.decimal, table.sheet)
    built_method = registry.build(method or registry.default_for(space.region), parse_settings(settings))
    design = SequentialDesign(space, built_method, seed)

    units = {}
    if source is not None:
        units = add_runs_of(source, design, pairs("past", past), curves)
    elif earlier is not None:
        units = add_earlier_runs(design, earlier, table.encoding, table.decimal, table.sheet)
    campaign = Campaign.create(path, design, model, units)
    facts = [design.method.name, f"seed {design.seed}", *_counts_in_words(campaign)]
    say(f"Started {path}: {', '.join(facts)}.")


def change(
    path: CampaignFile,
    problem: Annotated[
        Path | None, typer.Option("--problem", help="The new problem file. Inputs and outputs are matched by name.")
    ] = None,
    past: Past = None,
    method: Annotated[
        str | None, typer.Option(help="The method for the runs to come, from `doebench methods`.")
    ] = None,
    settings: Settings = None,
    model: Annotated[str | None, typer.Option(help="The type of model, such as emulator, kriging or auto.")] = None,
) -> None:
    """Change a campaign's problem, method or model, and keep its runs.

    What is not given stays as it is. With no option, it lists the changes so far. For example:

        doebench change beam.db --problem wider.toml --past length=10
    """
    from designs import Space
    from doebench.campaign import Campaign, changes

    campaign = Campaign(path)
    if not (problem or past or method or settings or model):
        _list_changes(campaign)
        return
    space = Space.from_file(problem) if problem else None
    differences = changes.change(campaign, space, pairs("past", past), method, parse_settings(settings), model)
    if not differences:
        say("Nothing differs, so nothing was changed.")
        return
    say(f"Changed {path}: {'; '.join(differences)}.")
    outputs_changed = any("output" in difference for difference in differences)
    if outputs_changed and any(run.simulator for run in campaign.runs()):
        say("`doebench reread` reads the outputs again from the runs' folders.")


def _list_changes(campaign: "Campaign") -> None:
    rows = []
    for entry in campaign.settings().get("changes", []):
        rows += [[entry["time"], entry["runs"], difference] for difference in entry["what"]]
    emit(["time", "after run", "change"], rows)


@with_option_groups
def ask(
    path: CampaignFile,
    n: Annotated[int, typer.Option("-n", help="How many new runs to choose.")] = 1,
    pending: Annotated[bool, typer.Option("--pending", help="List the pending runs again, and add none.")] = False,
    output: Output = None,
    *,
    question: Question,
    max_cost: Annotated[str | None, typer.Option(help=MAX_COST_HELP, metavar="COST")] = None,
) -> None:
    """Choose the next runs, for you to make.

    It writes a table of ids and inputs. The runs are pending until `tell` records their results. For example:

        doebench ask beam.db -n 10 -o todo.csv
        doebench ask beam.db -n 4 --minimize deflection
    """
    from doebench.campaign import Campaign

    check_output(output, path)
    campaign = Campaign(path)
    goal = question.goal(campaign)
    budget = cost_from(max_cost, campaign)
    # If the file cannot be written, no runs are left pending that nobody knows of.
    with campaign.together() if output and not pending else nullcontext():
        with progress_bar(campaign.method_name):
            runs = campaign.runs("pending") if pending else campaign.ask_runs(n, goal=goal, max_cost=budget)
        emit(["id", *campaign.space.names], ([run.id, *run.inputs] for run in runs), output)
    if budget is not None and not pending and len(runs) < n:
        say(f"The budget of {max_cost} leaves room for {len(runs)} of these runs.")


@with_option_groups
def tell(
    path: CampaignFile,
    file: Annotated[
        Path, typer.Argument(help="A table with the outputs, and each run's id or its inputs. - is standard input.")
    ],
    force: Annotated[
        bool,
        typer.Option("--force", help="Replace results that were told before, and accept inputs far from those asked."),
    ] = False,
    *,
    table: TableOptions,
) -> None:
    """Record the results of runs that you have made.

    It records every row of the table, or none. An empty or NaN output is missing, and a run with no output has
    failed, so leave out the rows that are not ready. For example:

        doebench tell beam.db results.csv
    """
    from doebench.campaign import Campaign
    from doebench.campaign.table_exchange import tell_from_file

    campaign = Campaign(path)
    total, new = tell_from_file(campaign, file, force, table.encoding, table.decimal, table.sheet)
    known = f" ({total - new} were known)" if total > new else ""
    counts = ", ".join(_counts_in_words(campaign)) or "no runs"
    say(f"Recorded {new} results{known}. Now: {counts}.")


def cancel(
    path: CampaignFile,
    ids: Annotated[list[int] | None, typer.Argument(help="The ids of the runs to cancel.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Cancel all pending runs, in place of ids.")] = False,
) -> None:
    """Give up pending runs.

    Their points may then be chosen again. A result that comes late is still accepted. For example:

        doebench cancel beam.db 7 8
    """
    from designs import DesignError
    from doebench.campaign import Campaign

    if bool(ids) == everything:
        raise DesignError("Give the ids of the runs to cancel, or --all.")
    campaign = Campaign(path)
    chosen = ids or [run.id for run in campaign.runs("pending")]
    campaign.cancel(chosen)
    say(f"Cancelled {len(chosen)} runs.")


def status(
    path: CampaignFile,
    as_json: AsJson = False,
    fit: Annotated[
        bool, typer.Option(help="Whether to estimate the error. That takes a fit, unless it is on record.")
    ] = True,
) -> None:
    """Count the runs, and estimate the model's error.

    For each output it gives the root mean squared error in the output's units (rmse), and that over the output's
    standard deviation (rrse). `error` and `relative_error` are those of the output with the largest rrse. It also
    says what gradients and cheaper fidelities have been worth. For example:

        doebench status beam.db
    """
    from doebench.campaign import Campaign
    from doebench.campaign.model import Model
    from doebench.campaign.prediction_warnings import caution_on_few_runs
    from doebench.campaign.suspects import advice, suspects_in
    from doebench.campaign.untried import untried_advice
    from doebench.campaign.worth import advice_on_useless, worths
    from doebench.cli.status_report import status_as_data, status_as_rows

    campaign = Campaign(path)
    with progress_bar("status", in_logs=True):
        model = Model(campaign) if fit else None
        check = model.check() if model else None
        worth = worths(campaign, model if check else None)
    if as_json:
        print_json(status_as_data(campaign, check, worth))
    else:
        emit(["key", "value"], status_as_rows(campaign, check, worth).items())
    if model and check and worth and (caution := caution_on_few_runs(campaign.space, model.groups[0])):
        say(caution)
    for fault in (check or {}).get("gradient_faults", ()):
        say(f"Warning: {fault}")
    if useless := advice_on_useless(worth):
        say(useless)
    if suspects := suspects_in(check):
        say(advice(suspects, path))
    if check and check.get("untried"):
        say(untried_advice(check["untried"]))


def export(
    path: CampaignFile,
    output: Output = None,
    details: Annotated[
        bool, typer.Option("--details", help="Add each run's times in UTC, and a note of why it failed.")
    ] = False,
) -> None:
    """Write a table of all runs: id, status, inputs and outputs.

    `tell` and `init --from` can read it again. For example:

        doebench export beam.db -o runs.xlsx
    """
    from doebench.campaign import Campaign, table_exchange

    check_output(output, path)
    header, rows = table_exchange.export(Campaign(path), details)
    emit(header, rows, output)


def _counts_in_words(campaign: "Campaign") -> list[str]:
    return [f"{count} {run_status}" for run_status, count in campaign.counts().items() if count]


COMMANDS = {
    "init": init,
    "change": change,
    "ask": ask,
    "tell": tell,
    "cancel": cancel,
    "status": status,
    "export": export,
}
