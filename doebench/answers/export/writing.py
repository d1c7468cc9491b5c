"""Writing a campaign's model to a Python file or an ONNX file."""

import json
from pathlib import Path
from pprint import pformat
from typing import Any

from designs.support.atomic import replacing
from designs.support.errors import DesignError
from doebench.answers.export import standalone
from doebench.answers.export.model_data import described
from doebench.answers.export.onnx_graph import as_onnx, require_onnx
from doebench.campaign.campaign import Campaign
from doebench.campaign.model import Model

# The parts of the description that a Python file shows as constants, for people to read.
_READABLE_PARTS = ("about", "inputs", "outputs")

# This follows the source of `standalone` in an exported file.
_FUNCTIONS = '''

def predict(points: Any = None, /, **inputs: Any) -> dict[str, Any]:
    """Return each output by name. Columns of a dict or a DataFrame that are not inputs are ignored."""
    return predict_with(_MODEL, _by_name(points, inputs))


def interval(points: Any = None, level: float = 0.95, /, **inputs: Any) -> dict[str, Any]:
    """Return the lower and the upper end of each real output's band, by name: `interval(table, 0.9)`."""
    return interval_with(_MODEL, _by_name(points, inputs), level)


def chance_of_failure(points: Any = None, /, **inputs: Any) -> Any:
    """Return the chance that a run of the simulator fails. It is 0 if no run has failed."""
    return chance_of_failure_with(_MODEL, _by_name(points, inputs))


def _by_name(points: Any, inputs: dict[str, Any]) -> dict[str, Any]:
    named = {} if points is None else {name: points[name] for name in INPUTS if name in points}
    return {**named, **inputs}


'''


def export_model(source: Campaign | Model, path: str | Path, bands: bool = False) -> None:
    """Write a campaign's model to a file that works without doebench.

    A Python file needs only NumPy. Its functions `predict`, `interval` and `chance_of_failure` take the inputs by
    name. An ONNX file has a vector for each input and each output. Both work in your units.

    Parameters
    ----------
    source : Campaign or Model
        The campaign, or a model of it. The model must be the emulator or Kriging.
    path : str or Path
        The file to write, which ends in .py or .onnx. If it exists, it is replaced.
    bands : bool, default False
        Whether an ONNX file also gives the ends of each real output's 95% band, such as "stress (low)" and
        "stress (high)", and "chance of failure" if a run has failed. It then grows with the square of the runs. A
        Python file always has them.

    Raises
    ------
    DesignError
        If the path has another ending, the package onnx is needed and missing, the campaign has fewer than two
        finished runs, or the model or its covariance function cannot be exported.

    Examples
    --------
    >>> import runpy, tempfile
    >>> import doebench
    >>> folder = tempfile.TemporaryDirectory()
    >>> space = doebench.Space.box([1, 1], [4, 4], ["width", "depth"], outputs=["area"])
    >>> design = doebench.SequentialDesign(space, "sobol", seed=1)
    >>> campaign = doebench.Campaign.create(f"{folder.name}/plate.db", design, "kriging")
    >>> x = campaign.ask(16)
    >>> _ = campaign.tell(x, x[:, 0] * x[:, 1])
    >>> doebench.export_model(campaign, f"{folder.name}/model.py")
    >>> predict = runpy.run_path(f"{folder.name}/model.py")["predict"]
    >>> round(predict(width=2, depth=3)["area"], 1)
    6.0
    >>> mean, std = doebench.Model(campaign).predict([[2, 3]])  # the same, from the campaign itself
    >>> mean.round(1).tolist()
    [[6.0]]
    >>> folder.cleanup()
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".py", ".onnx"):
        raise DesignError(f"The model's file must end in .py or .onnx; got {Path(path).name}.")
    if suffix == ".onnx":
        # Before the fit, which may take a while.
        require_onnx()
    model = source if isinstance(source, Model) else Model(source)
    description = described(model, with_bands=bands or suffix == ".py")
    contents = as_onnx(description, bands) if suffix == ".onnx" else as_python(description).encode()
    with replacing(path) as temporary:
        temporary.write_bytes(contents)


def as_python(model: dict[str, Any]) -> str:
    """Return the source of a Python file for the model that `model_data.described` gave.

    Users' names appear only inside string literals that Python itself has quoted, so no name can become code.
    """
    lines = [f"{key.upper()} = {pformat(model[key], width=110, sort_dicts=False)}" for key in _READABLE_PARTS]
    rest = {key: value for key, value in model.items() if key not in _READABLE_PARTS}
    rest_as_json = json.dumps(rest, separators=(",", ":"))
    lines.append(f'_MODEL = {{"about": ABOUT, "inputs": INPUTS, "outputs": OUTPUTS, **loaded({rest_as_json!r})}}\n')
    return Path(standalone.__file__).read_text(encoding="utf-8") + _FUNCTIONS + "\n".join(lines)
