"""The commands that show a campaign's model: its predictions, and a page about it."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from doebench.cli.console import progress_bar
from doebench.cli.files import CampaignFile, Output, TableOptions, check_output, emit
from doebench.cli.option_groups import with_option_groups

if TYPE_CHECKING:
    from designs.space.space import Values
    from doebench.campaign.model import Model

# So many rows are turned into Python's own values at a time, which bounds the memory.
_ROWS_AT_ONCE = 10_000


@with_option_groups
def predict(
    path: CampaignFile,
    file: Annotated[Path, typer.Argument(help="A table with a column for each input. - is standard input.")],
    model: Annotated[
        str | None, typer.Option(help="The type of model, such as emulator, kriging or auto. Default: the campaign's.")
    ] = None,
    interval: Annotated[
        float | None,
        typer.Option(help="Add the two ends of a band that holds the output with this probability, such as 0.95."),
    ] = None,
    output: Output = None,
    *,
    table: TableOptions,
    failure: Annotated[bool, typer.Option("--failure", help="Add the chance that a run at the point fails.")] = False,
) -> None:
    """Predict the outputs at new points.

    It writes the inputs, each output, and each output's standard deviation if the model has one. For example:

        doebench predict beam.db points.csv --interval 0.95 -o predicted.csv
    """
    from designs.support.units import check_units
    from doebench.campaign import Campaign
    from doebench.campaign.model import Model
    from doebench.io.points_to_predict import read_points

    check_output(output, path, file)
    campaign = Campaign(path)
    x, units = read_points(file, campaign.space, table.encoding, table.decimal, table.sheet)
    output_names = campaign.outputs
    check_units(campaign.units, {name: unit for name, unit in units.items() if name not in output_names})
    with progress_bar("predict", in_logs=True):
        emit(*_prediction_table(Model(campaign, model), x, interval, failure), output)


def _prediction_table(
    model: "Model", x: "Values", level: float | None, failure: bool
) -> tuple[list[str], Iterator[list[Any]]]:
    """Return the header and rows: inputs, predictions, any standard deviations, and a band if `level` is given."""
    from designs.support import progress

    space = model.campaign.space
    with progress.part(0, 0.6 if level is None else 0.4):
        mean, std = model.predict(x)
    header = [*space.names, *model.outputs]
    # Further blocks of columns.
    blocks = []
    if std is not None:
        header += [f"{name}_std" for name in model.outputs]
        blocks.append(std)
    if level is not None:
        header += [f"{name}_{end}" for end in ("low", "high") for name in model.outputs]
        with progress.part(0.4, 0.7):
            blocks += [end.real for end in model.interval(x, level)]
    if failure:
        header.append("chance_of_failure")
        blocks.append(model.chance_of_failure(x)[:, None])

    def rows() -> Iterator[list[Any]]:
        for start in range(0, len(x), _ROWS_AT_ONCE):
            progress.report(0.7 + 0.3 * start / len(x))
            part = slice(start, start + _ROWS_AT_ONCE)
            further = [block[part].tolist() for block in blocks]
            for inputs, predictions, *rest in zip(
                space.typed_rows(x[part]), mean[part].tolist(), *further, strict=True
            ):
                yield [*inputs, *[value if value.imag else value.real for value in predictions], *chain(*rest)]

    return header, rows()


def report(
    path: CampaignFile, output: Annotated[Path, typer.Option("-o", "--output", help="The .html file to write.")]
) -> None:
    """Write a web page about the campaign and its model.

    The page is one file. It shows the model's errors and the inputs that matter, and has sliders to browse the model.
    For example:

        doebench report beam.db -o beam.html
    """
    from designs.support.atomic import replacing
    from doebench.campaign import Campaign
    from doebench.pages.campaign_page import campaign_page

    check_output(output, path)
    with progress_bar("report", in_logs=True):
        html = campaign_page(Campaign(path))
    with replacing(output) as temporary:
        temporary.write_text(html, encoding="utf-8")


COMMANDS = {"predict": predict, "report": report}
