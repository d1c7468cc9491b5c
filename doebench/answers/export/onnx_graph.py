"""The model as an ONNX graph, made by tracing what the standalone Python code does."""

import json
import math
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from statistics import NormalDist
from typing import Any

import numpy as np

from designs.support.errors import DesignError
from designs.surrogates.tracing import Symbol, topological_order
from doebench.answers.export import standalone

_OPSET = 17
_ML_OPSET = 2
_IR_VERSION = 8
_BAND_DEVIATIONS = NormalDist().inv_cdf(0.975)
# The codes of onnx.TensorProto. The package is optional, so it is imported only where it is used.
_STRING = 8
_BOOL = 9
_DOUBLE = 11

# The ONNX operator for each function of NumPy that has one.
_OPERATORS = {
    "add": "Add",
    "subtract": "Sub",
    "multiply": "Mul",
    "divide": "Div",
    "power": "Pow",
    "negative": "Neg",
    "positive": "Identity",
    "exp": "Exp",
    "log": "Log",
    "sqrt": "Sqrt",
    "absolute": "Abs",
    "tanh": "Tanh",
    "sin": "Sin",
    "floor": "Floor",
    "ceil": "Ceil",
    "matmul": "MatMul",
}
# These give truth values, which are cast to doubles.
_COMPARISONS = {
    "less": "Less",
    "less_equal": "LessOrEqual",
    "greater": "Greater",
    "greater_equal": "GreaterOrEqual",
    "equal": "Equal",
}


def _log1p(x: Any) -> Any:
    """Return log(1 + x) in Goldberg's (1991) form, in which the rounding of 1 + x cancels."""
    rounded = (1 + x) - 1
    return np.where(rounded == 0, x, np.log(1 + x) * x / rounded)


def _expm1(x: Any) -> Any:
    """Return exp(x) − 1 from the hyperbolic tangent, which keeps its digits near 0."""
    tangent = np.tanh(x / 2)
    return 2 * tangent / (1 - tangent)


def _arctan(x: Any) -> Any:
    """Return the arctangent from its Taylor series, after the angle has been halved three times."""
    tangent = np.clip(x, -1e150, 1e150)
    for _ in range(3):
        tangent = tangent / (1 + np.sqrt(1 + tangent * tangent))
    series = 0.0
    for power in range(23, 0, -2):
        series = 1 / power - tangent * tangent * series
    return 8 * tangent * series


def _extreme(beats: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    """Return the lesser or the greater, and NaN if either is NaN. ONNX's Min and Max leave that case open."""
    is_constant = [not isinstance(value, Symbol) for value in (a, b)]
    if is_constant[0]:
        return np.where(beats(a, b), a, b)
    chosen = np.where(beats(b, a), b, a)
    # Only NaN differs from itself.
    return chosen if is_constant[1] else np.where(np.equal(b, b), chosen, b)


# What ONNX lacks, or onnxruntime lacks in double precision, in terms of what they have.
_DERIVED: dict[str, Callable[..., Any]] = {
    "square": lambda x: x * x,
    "log1p": _log1p,
    "expm1": _expm1,
    "log2": lambda x: np.log(x) / math.log(2),
    "log10": lambda x: np.log(x) / math.log(10),
    "cos": lambda x: np.sin(x + math.pi / 2),
    "tan": lambda x: np.sin(x) / np.cos(x),
    "arctan": _arctan,
    "minimum": partial(_extreme, np.less),
    "maximum": partial(_extreme, np.greater),
    "fmin": lambda a, b: np.where(np.equal(b, b), np.where(np.less(a, b), a, b), a),
    "remainder": lambda a, b: a - b * np.floor(a / b),
}


def require_onnx() -> None:
    """Raise a `DesignError` that says what to install, if the package onnx is missing."""
    if not find_spec("onnx"):
        raise DesignError("An .onnx file needs the package onnx: pip install onnx. A .py file does not.")


def as_onnx(model: dict[str, Any], with_bands: bool = False) -> bytes:
    """Return the contents of an ONNX file for the model that `model_data.described` gave.

    Each input and output is a vector under its own name: of doubles, or of strings for a category.
    """
    from onnx import checker, helper

    graph = _Graph(_unused_prefix([*model["inputs"], *model["outputs"]]))
    columns = [graph.add_input(name, about.get("categories")) for name, about in model["inputs"].items()]
    outputs = standalone.evaluate(model, columns)
    for name in model["outputs"]:
        parts = outputs[name]
        labels = [name] if len(parts) == 1 else [f"{name} (real)", f"{name} (imaginary)"]
        for label, part in zip(labels, parts, strict=True):
            graph.add_output(label, part)
    if with_bands:
        _add_bands(graph, model, columns)

    onnx_model = helper.make_model(
        helper.make_graph(graph.nodes, "model", graph.inputs, graph.outputs, list(graph.constants.values())),
        producer_name="doebench",
        opset_imports=[helper.make_opsetid("", _OPSET), helper.make_opsetid("ai.onnx.ml", _ML_OPSET)],
        ir_version=_IR_VERSION,
    )
    metadata = {key: model[key] for key in ("about", "inputs", "outputs")}
    metadata["constraints"] = [constraint["text"] for constraint in model["constraints"]]
    helper.set_model_props(onnx_model, {key: json.dumps(value) for key, value in metadata.items()})
    checker.check_model(onnx_model)
    return onnx_model.SerializeToString()


def _add_bands(graph: "_Graph", model: dict[str, Any], columns: list[Symbol]) -> None:
    for name, (low, high) in standalone.evaluate_bands(model, columns, _BAND_DEVIATIONS).items():
        graph.add_output(f"{name} (low)", low)
        graph.add_output(f"{name} (high)", high)
    if model["failures"]:
        graph.add_output("chance of failure", standalone.evaluate_failure(model, columns))


def _unused_prefix(names: list[str]) -> str:
    """Return more underscores than any of the user's names starts with."""
    longest_run = max(len(name) - len(name.lstrip("_")) for name in names)
    return "_" * (longest_run + 1)


class _Graph:
    """An ONNX graph that is being built from symbols. Every value in it is a double, truth values too.

    ONNX refers to each value by a name. Those that are made up here start with `prefix`.
    """

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.inputs: list[Any] = []
        self.outputs: list[Any] = []
        self.nodes: list[Any] = []
        # By their contents, so that each is stored once.
        self.constants: dict[bytes, Any] = {}
        # By the `id` of each symbol that has a node. The list keeps them alive, so that no `id` is used again.
        self._names: dict[int, str] = {}
        self._symbols: list[Symbol] = []

    def add_input(self, name: str, categories: list[str] | None) -> Symbol:
        """Add an input vector, and return the symbol of its column of numbers."""
        from onnx import helper

        self.inputs.append(helper.make_tensor_value_info(name, _STRING if categories else _DOUBLE, ["points"]))
        vector = self._places_of_categories(name, categories) if categories else name
        return Symbol("input", self._add_node("Reshape", vector, self._constant([-1, 1], np.int64)))

    def add_output(self, name: str, column: Symbol) -> None:
        """Add an output vector, with all the nodes that it takes."""
        from onnx import helper

        self._add_node("Reshape", self._name_of(column), self._constant([-1], np.int64), output=name)
        self.outputs.append(helper.make_tensor_value_info(name, _DOUBLE, ["points"]))

    def _places_of_categories(self, name: str, categories: list[str]) -> str:
        """Add the nodes that turn strings into their places in the list, or into NaN if they are not in it."""
        places = self._add_node(
            "LabelEncoder",
            name,
            domain="ai.onnx.ml",
            keys_strings=categories,
            values_floats=[float(place) for place in range(len(categories))],
            default_float=math.nan,
        )
        return self._add_node("Cast", places, to=_DOUBLE)

    def _name_of(self, value: Any) -> str:
        """Return the name of a symbol or of a constant, after adding whatever nodes it still needs."""
        if not isinstance(value, Symbol):
            return self._constant(value)
        if id(value) not in self._names:
            for symbol in topological_order([value], self._names):
                self._names[id(symbol)] = self._translate(symbol)
                self._symbols.append(symbol)
        return self._names[id(value)]

    def _translate(self, symbol: Symbol) -> str:
        """Add the nodes of one operation, whose arguments are in the graph, and return its result's name."""
        operation = symbol.operation
        if operation == "input":
            return str(symbol.arguments[0])
        if operation in _DERIVED:
            return self._name_of(_DERIVED[operation](*symbol.arguments))
        inputs = [self._name_of(argument) for argument in symbol.arguments]
        if operation == "where":
            condition, if_true, if_false = inputs
            return self._add_node("Where", self._add_node("Cast", condition, to=_BOOL), if_true, if_false)
        if operation in _COMPARISONS:
            return self._add_node("Cast", self._add_node(_COMPARISONS[operation], *inputs), to=_DOUBLE)
        return self._add_node(_OPERATORS[operation], *inputs)

    def _add_node(self, operator: str, *inputs: str, output: str = "", **attributes: Any) -> str:
        from onnx import helper

        output = output or f"{self.prefix}{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, inputs, [output], **attributes))
        return output

    def _constant(self, value: Any, dtype: type = np.float64) -> str:
        from onnx import numpy_helper

        array: Any = np.asarray(value, dtype)
        key = f"{array.shape}{array.dtype}".encode() + array.tobytes()
        if key not in self.constants:
            self.constants[key] = numpy_helper.from_array(array, f"{self.prefix}c{len(self.constants)}")
        return str(self.constants[key].name)
