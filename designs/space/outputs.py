"""What a problem may say of an output, beyond its name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designs.space.input_base import is_name, is_number
from designs.support.errors import DesignError, unknown

_MAX_CURVE_POINTS = 2000
_KEYS_OF_A_FORMULA = ("name", "formula", "target", "unit", "min", "max")
_KEYS_OF_A_GRADIENT = ("inputs", "file", "pattern", "marker", "row", "column", "last", "skip", "until")


@dataclass(frozen=True)
class Output:
    """An output of the simulation: how it is to be modelled, and where a simulator leaves it.

    An output that has no `pattern`, `marker`, `row` or `column` is found by its name in what the simulator writes.

    Parameters
    ----------
    name : str
        The output's name, on one line.
    log : bool, default False
        Whether it is positive, and its relative error is what matters. Its natural logarithm is then modelled.
    target : float, optional
        The error at which its model is good enough, in its own units. With `log` it is relative: 0.02 is about 2%.
    noise : float or str, optional
        A run's known standard deviation. It is a number, which with `log` is relative, or the name of the output that
        reports it in this output's units.
    file : str, optional
        The file in the run's folder that holds it. By default that is the simulator's output file, or else what it
        prints.
    pattern : str, optional
        A regular expression whose group holds the number. It does not go with the four that follow.
    marker : str, optional
        Text in a line above the table that holds it.
    row : int or str, optional
        Its row in that table, counted from 1, or from the end if negative; or the label that the row starts with.
    column : int or str, optional
        Its column in that table, counted in the same way, or given by its header.
    axis : int or str, optional
        Another column of that table. The whole of `column` is then a curve against this one, and becomes one output
        for each place on the axis, such as ``gain@1000``.
    points : int, default 200
        The most places that a curve keeps, from 2 to 2,000.
    last : bool, default False
        Whether to take the last of several readings or tables. Otherwise they must agree.
    unit : str, optional
        The unit in which to store it.
    skip : str or sequence of str, optional
        Text in the lines among the table's rows that are to be passed over, or several such texts.
    until : str, optional
        Text in the line that ends the table.
    min, max : float, optional
        The least and the largest value that it can have. Predictions, bands and answers stay within them.
    formula : str, optional
        An expression of other outputs and of the inputs, such as ``"max(top, bottom)"``. The simulator does not give
        this output: it is computed from the models of its parts.
    gradient : bool, list of str or mapping, default False
        Whether the simulator gives its derivative by each continuous input, under a name such as ``dlift/dwidth``. A
        list names the inputs. A mapping has them under "inputs", and says where the derivatives are with `file`,
        `pattern` and the like, in which ``{input}`` stands for each input's name.

    Raises
    ------
    DesignError
        If a setting has the wrong type or range, or does not go with another.

    Examples
    --------
    >>> from doebench import Output, Space
    >>> space = Space.box([0], [1], outputs=["mass", Output("cutoff", log=True, target=0.02)])
    >>> space.outputs
    ('mass', 'cutoff')
    """

    name: str
    log: bool = False
    target: float | None = None
    noise: float | str | None = None
    file: str | None = None
    pattern: str | None = None
    marker: str | None = None
    row: int | str | None = None
    column: int | str | None = None
    axis: int | str | None = None
    points: int = 200
    last: bool = False
    unit: str | None = None
    # Campaigns store the text of this class, so what came later stays out of it.
    skip: str | Sequence[str] | None = field(default=None, repr=False)
    until: str | None = field(default=None, repr=False)
    min: float | None = field(default=None, repr=False)
    max: float | None = field(default=None, repr=False)
    formula: str | None = field(default=None, repr=False)
    gradient: bool | Sequence[str] | Mapping[str, Any] = field(default=False, repr=False, hash=False)

    def __post_init__(self) -> None:
        if not is_name(self.name):
            raise DesignError(f"Each output's name must be text on one line; got {self.name!r}.")
        self._check_modelling()
        self._check_texts()
        self._check_positions()
        self._check_reading()
        self._check_bounds()
        self._check_formula()
        self._check_gradient()

    def _check_gradient(self) -> None:
        if isinstance(self.gradient, list):
            object.__setattr__(self, "gradient", tuple(self.gradient))
        if not isinstance(self.gradient, bool | tuple | Mapping) or self.gradient in ((), {}):
            raise self.error(f"gradient must be true, a list of inputs, or a table of settings; got {self.gradient!r}.")
        if self.gradient and self.axis is not None:
            raise self.error("a curve has no gradient. Give the points that have one outputs of their own.")
        for key in self.gradient_settings:
            if key not in _KEYS_OF_A_GRADIENT:
                raise self.error(str(unknown("key of its gradient:", key, _KEYS_OF_A_GRADIENT)))
        inputs = self.gradient_settings.get("inputs", ())
        if not isinstance(inputs, list | tuple) or not all(map(is_name, inputs)) or len(set(inputs)) < len(inputs):
            raise self.error(f"its gradient's inputs must be a list of different names; got {inputs!r}.")

    @property
    def gradient_settings(self) -> dict[str, Any]:
        """Its `gradient` as a table of settings."""
        if isinstance(self.gradient, Mapping):
            return dict(self.gradient)
        return {} if isinstance(self.gradient, bool) else {"inputs": self.gradient}

    def _check_bounds(self) -> None:
        for key in ("min", "max"):
            if getattr(self, key) is not None and not is_number(getattr(self, key)):
                raise self.error(f"{key} must be a finite number; got {getattr(self, key)!r}.")
        low, high = self.bounds
        if low >= high:
            raise self.error(f"min must be below max; got {self.min} and {self.max}.")

    def _check_formula(self) -> None:
        if self.formula is None:
            return
        for setting in fields(self):
            if setting.name not in _KEYS_OF_A_FORMULA and getattr(self, setting.name) != setting.default:
                raise self.error(
                    f"it is computed by its formula, so it takes no {setting.name}. Give that to its parts."
                )

    def _check_modelling(self) -> None:
        if not isinstance(self.log, bool):
            raise self.error(f"log must be true or false; got {self.log!r}.")
        if self.target is not None and not _is_positive(self.target):
            raise self.error(f"target must be a positive number; got {self.target!r}.")
        if not isinstance(self.noise, str | None) and not _is_positive(self.noise):
            raise self.error(f"noise must be a positive number, or another output's name; got {self.noise!r}.")

    def _check_texts(self) -> None:
        for key in ("file", "pattern", "marker", "unit", "until", "formula"):
            value = getattr(self, key)
            if not isinstance(value, str | None) or value == "":
                raise self.error(f"{key} must be text; got {value!r}.")
        if isinstance(self.skip, list):
            object.__setattr__(self, "skip", tuple(self.skip))
        if not all(isinstance(text, str) and text for text in self.skipped_texts):
            raise self.error(f"skip must be text, or a list of texts; got {self.skip!r}.")

    def _check_positions(self) -> None:
        for key in ("row", "column", "axis"):
            value = getattr(self, key)
            is_header = isinstance(value, str) and not (key == "row" and value.strip("-0123456789") == "")
            is_position = type(value) is int and value != 0
            if value is not None and not is_header and not is_position:
                raise self.error(f"{key} counts from 1, or from the end if it is negative; got {value!r}.")
        is_count = type(self.points) is int and 2 <= self.points <= _MAX_CURVE_POINTS
        if self.points is not None and not is_count:
            raise self.error(
                f"points must be a whole number, at least 2 and at most {_MAX_CURVE_POINTS:,}; got {self.points!r}."
            )

    def _check_reading(self) -> None:
        if not isinstance(self.last, bool):
            raise self.error(f"last must be true or false; got {self.last!r}.")
        if self.pattern and self.is_in_a_table:
            raise self.error("give either a pattern, or a marker, row and column.")
        if (self.skip or self.until) and not self.is_in_a_table:
            raise self.error("skip and until are for a table, so give it a marker, row or column too.")
        if self.axis is not None and (self.column is None or self.row is not None):
            raise self.error("a curve has an axis and a column, and no row.")

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the largest value that it can have. One that is not declared is infinite."""
        return (-np.inf if self.min is None else self.min, np.inf if self.max is None else self.max)

    @property
    def is_bounded(self) -> bool:
        """Whether it declares `min` or `max`."""
        return self.min is not None or self.max is not None

    def clipped(self, values: Any) -> Any:
        """Keep real values within the declared bounds.

        Parameters
        ----------
        values : ndarray
            Values of this output, in its own units.

        Returns
        -------
        ndarray
            The values, with those beyond a bound set to it.
        """
        if self.min is not None:
            values = np.maximum(values, self.min)
        if self.max is not None:
            values = np.minimum(values, self.max)
        return values

    @property
    def skipped_texts(self) -> tuple[Any, ...]:
        """The texts of `skip`, however many it has."""
        if self.skip is None:
            return ()
        return self.skip if isinstance(self.skip, tuple) else (self.skip,)

    @property
    def is_in_a_table(self) -> bool:
        """Whether it is read from a table: it has a marker, row, column or axis."""
        return any(setting is not None for setting in (self.marker, self.row, self.column, self.axis))

    def error(self, message: str) -> DesignError:
        """Return an error that names this output.

        Parameters
        ----------
        message : str
            What is wrong. It follows the name and a colon.

        Returns
        -------
        DesignError
            The error, for the caller to raise.
        """
        return DesignError(f"Output {self.name!r}: {message}")


def _is_positive(value: Any) -> bool:
    return is_number(value) and value > 0


def point_name(curve: str, at: float) -> str:
    """Return the name of the output that holds a curve's value at one place on its axis, such as gain@1000."""
    return f"{curve}@{at:.9g}"


def curve_of(name: str) -> tuple[str, float | None]:
    """Undo `point_name`: return the curve and the place on its axis, or else the name itself and None."""
    curve, _, place = name.rpartition("@")
    if not curve:
        return name, None
    try:
        return curve, float(place)
    except ValueError:
        return name, None


def as_modelled(y: NDArray[Any], outputs: Sequence[Output]) -> NDArray[Any]:
    """Return the (n, outputs) values with the logarithm of each output that declares `log`.

    A value that has no real logarithm becomes NaN, and so counts as missing.
    """
    columns = [column for column, output in enumerate(outputs) if output.log and column < y.shape[1]]
    if not columns:
        return y
    values = y[:, columns]
    is_positive = (values.real > 0) & (values.imag == 0)
    logarithms = np.log(np.where(is_positive, values.real, 1))
    modelled = y.copy()
    modelled[:, columns] = np.where(is_positive, logarithms, np.nan)
    return modelled
