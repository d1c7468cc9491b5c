"""The library's top-level functions. They take and return arrays or DataFrames, in the user's units."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designs import registry
from designs.history import History
from designs.sequential_design import SequentialDesign
from designs.space.region import Region
from designs.space.rounding import DESIGN_DIGITS
from designs.space.space import Space, Values
from designs.support.arrays import Floats, Mask, as_count, as_points
from designs.support.errors import DesignError, listed, note, warn
from designs.support.frames import labels_of
from designs.support.names import locate, matches
from designs.support.seeds import Seed, resolve_seed
from designs.told_outputs import outputs_with_derivatives

if TYPE_CHECKING:
    import pandas as pd

# A space, or the path of a problem file.
SpaceLike = Space | str | Path
# In the unit cube. A run that misses a bound or a level by less does so by rounding.
_TOLERANCE = 1e-9


def generate(
    method: registry.MethodLike,
    n: int,
    d: int | None = None,
    seed: Seed = None,
    *,
    space: SpaceLike | None = None,
    frame: bool = False,
    **options: Any,
) -> Any:
    """Generate a design by any method that needs no outputs.

    Parameters
    ----------
    method : str, Path, or method class or instance
        A name from `methods`, the path of a Python file that defines a method, or the method itself.
    n : int
        The number of points.
    d : int, optional
        The number of inputs, for a design in the unit cube. Give either this or `space`.
    seed : int or numpy.random.Generator, optional
        The same number gives the same design. Without a seed, each call differs. NumPy's other generators and seed
        sequences are taken too.
    space : Space, str or Path, optional
        The problem, or the path of its file.
    frame : bool, default False
        Whether to return a DataFrame, with a column for each input under its name.
    **options : dict
        The method's options, which ``doebench methods NAME`` lists.

    Returns
    -------
    ndarray of shape (n, d), or DataFrame
        The points, in the unit cube or in the units of `space`. In a problem's units they are rounded to twelve digits
        of each range. The array holds objects if an input has categories.

    Raises
    ------
    DesignError
        If the method or an option is unknown, or the method needs outputs, cannot serve this size, or cannot honour a
        feature of the problem.

    Warns
    -----
    DesignWarning
        If a discrete distribution makes whole runs repeat.

    See Also
    --------
    extend : Add runs to a design.
    SequentialDesign : Ask for points and tell their outputs, in turn.

    Examples
    --------
    >>> import doebench
    >>> doebench.generate("factorial", n=4, d=2).tolist()
    [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]

    >>> space = doebench.Space([doebench.Continuous("width", 1, 10), doebench.Integer("bolts", 2, 8)])
    >>> runs = doebench.generate("lhs", n=7, space=space, seed=1, frame=True)
    >>> sorted(runs["bolts"])
    [2, 3, 4, 5, 6, 7, 8]
    """
    built = registry.build(method, options)
    n = as_count("n", n)
    if (d is None) == (space is None):
        raise DesignError("Give one of the two: the number of inputs (d, or -d), or a problem (space, or --problem).")
    if space is None:
        d = as_count("d", d)
        unit = built.sized_for(n, Region(d)).generate(n, d, resolve_seed(seed))
        return Space.unit(d).frame(unit) if frame else unit
    problem = as_space(space)
    region = problem.region
    unit = built.sized_for(n, region.free).generate_in(n, region, resolve_seed(seed))
    if built.latin and region.free.constraints:
        _note_how_latin(unit, problem)
    x = in_users_units(unit, problem)
    _warn_of_repeats(x, 0, problem)
    return problem.frame(x) if frame else x


def extend(
    runs: Any,
    n: int,
    space: SpaceLike | None = None,
    method: registry.MethodLike | None = None,
    seed: Seed = None,
    *,
    y: Any = None,
    **options: Any,
) -> Any:
    """Add runs to a design, wherever its earlier runs came from.

    Parameters
    ----------
    runs : array_like of shape (m, d), or DataFrame
        The earlier runs, in the units of `space`. They may be clustered or repeated.
    n : int
        The number of runs to add.
    space : Space, str or Path, optional
        The problem, or the path of its file. Without it, the runs must be in the unit cube, and a DataFrame's numeric
        columns are the inputs.
    method : str, Path, or method class or instance, optional
        As in `generate`, but it may read outputs. The default is "anytime", or "sobol" for a problem with rank
        correlations. A Latin method fills the intervals that the earlier runs leave free.
    seed : int or numpy.random.Generator, optional
        As in `generate`.
    y : array_like of shape (m,) or (m, outputs), optional
        The earlier runs' outputs, for a method that reads them, with NaN for a failed run. By default they are the
        DataFrame's columns that the space names as outputs.
    **options : dict
        The method's options.

    Returns
    -------
    ndarray of shape (m + n, d), or DataFrame
        The earlier runs as they are, and then the new ones. A DataFrame gives a DataFrame with a new index. It keeps
        its other columns, which are empty in the new rows.

    Raises
    ------
    DesignError
        If the runs do not fit the space, or the method cannot add this many runs to them, or needs outputs that are
        not there.

    Warns
    -----
    DesignWarning
        If earlier runs lie outside the bounds, between an input's values, or where a constraint is broken.

    Examples
    --------
    >>> import doebench
    >>> runs = doebench.generate("sobol", n=4, d=2, seed=1)
    >>> more = doebench.extend(runs, 4, method="sobol", seed=1)
    >>> more.shape, np.array_equal(more[:4], runs)
    ((8, 2), True)
    """
    problem = space_of(runs, space)
    built = registry.build(method or registry.default_for(problem.region, outputs=False), options)
    earlier = unit_points(runs, problem)
    if built.kind == "adaptive":
        if y is None:
            y = _output_columns(runs, problem, built.name)
        design = SequentialDesign(problem, built, seed)
        design.tell(runs, y)
        new = design.ask(n)
    elif problem.fidelity:
        design = SequentialDesign(problem, built, seed)
        design.add_pending(runs)
        new = design.ask(n)
    else:
        history = History(earlier, resolve_seed(seed), region=problem.region)
        new = in_users_units(built.extend(history, as_count("n", n)), problem)
    whole = np.vstack([problem.as_values(runs), new])
    _warn_of_repeats(whole, len(earlier), problem)
    is_frame = hasattr(runs, "iloc")
    return _appended_to_frame(runs, new, problem) if is_frame else whole


def methods() -> dict[str, str]:
    """Return every method's name, with a description of one line."""
    return {name: registry.description(registry.find(name)) for name in registry.method_files()}


def as_space(space: SpaceLike) -> Space:
    """Return the space itself, or the one in a problem file."""
    return space if isinstance(space, Space) else Space.from_file(space)


def space_of(runs: Any, space: SpaceLike | None) -> Space:
    """Return the space that is given, or else the unit cube of an array's columns or a DataFrame's numeric ones."""
    if space is not None:
        return as_space(space)
    if hasattr(runs, "columns"):
        names = [str(label) for label in runs.select_dtypes("number").columns]
        cube = Space.box(np.zeros(len(names)), np.ones(len(names)), names)
    else:
        cube = Space.unit(as_points(runs).shape[1])
    check_in_unit_cube(runs, cube)
    return cube


def check_in_unit_cube(runs: Any, cube: Space) -> None:
    """Refuse a column that is mostly outside [0, 1], and so was never meant for it. `unit_points` warns of a few."""
    for name, column in zip(cube.names, cube.as_values(runs).T, strict=True):
        is_outside = (column < 0) | (column > 1)
        if is_outside.sum() > len(column) / 2:
            raise DesignError(
                f"Most values of {name!r} lie outside [0, 1]. Give their bounds in a problem (--problem)."
            )


def unit_points(runs: Any, space: Space, noun: str = "run") -> Floats:
    """Map the user's runs to the unit cube, and warn of those that the space does not allow, each called a `noun`."""
    at_own_levels = space.to_unit(runs)
    unit = space.at_level(at_own_levels)
    is_outside = (unit < -_TOLERANCE) | (unit > 1 + _TOLERANCE)
    for name, rows in zip(space.names, is_outside.T, strict=True):
        if rows.any():
            warn(f"{name!r} is outside its bounds in {rows.sum()} of the {noun}s, first in {noun} {_first(rows)}.")
    unit = np.where(is_outside, unit, np.clip(unit, 0, 1))

    is_off_level = np.abs(space.region.snap(unit) - unit) > _TOLERANCE
    is_between_levels = is_off_level & ~is_outside & ~space.conditions.inactive(unit)
    for name, rows in zip(space.names, is_between_levels.T, strict=True):
        if rows.any():
            warn(f"{name!r} is not one of its values in {rows.sum()} of the {noun}s.")

    is_infeasible = ~(space.region.feasible(np.clip(unit, 0, 1)) & space.sparsity.holds(unit))
    if is_infeasible.any():
        warn(f"{is_infeasible.sum()} of the {noun}s break a constraint, first {noun} {_first(is_infeasible)}.")
    return space.at_level(unit, space.levels_of(at_own_levels))


def _first(rows: Mask) -> int:
    """Return the number of the first true row, counted from 1."""
    return int(rows.argmax()) + 1


def in_users_units(unit: Floats, space: Space) -> Values:
    """Return a design's points in the problem's units, rounded unless those are the unit cube's."""
    return space.from_unit(unit) if space.is_unit_cube else space.proposed(unit, DESIGN_DIGITS)


def _output_columns(runs: Any, space: Space, method_name: str) -> Values:
    labels = labels_of(runs) or []
    if not any(matches(name, labels) for name in space.outputs):
        raise DesignError(
            f"{method_name} needs the runs' outputs. Name them in the problem, and give a column for each."
        )
    return outputs_with_derivatives(space, runs, len(space.as_values(runs)), space.outputs)


def _appended_to_frame(runs: "pd.DataFrame", new: Values, space: Space) -> "pd.DataFrame":
    """Return the frame with the new points below it, each input in the column that it has there."""
    import pandas as pd

    labels = list(runs.columns)
    if labels == list(range(space.d)):
        input_labels = labels
    else:
        input_labels = [labels[column] for column in locate(space.names, labels)]
    added = space.frame(new).set_axis(input_labels, axis=1)
    # To make room for empty cells, pandas would turn whole numbers into floats, and so round long ones.
    nullable_types = {}
    for label in runs.select_dtypes(["integer", "bool"]):
        if label not in added:
            nullable_types[label] = runs[label].convert_dtypes().dtype
    return pd.concat([runs.astype(nullable_types), added], ignore_index=True)


def _warn_of_repeats(x: Values, earlier_count: int, space: Space) -> None:
    """Warn if runs after the first `earlier_count` repeat another.

    A discrete distribution's values repeat by design. Without a continuous input, whole runs then do.
    """
    names = [input_.name for input_ in space.inputs if getattr(input_, "is_discrete", False)]
    if not names:
        return
    new_count = len(x) - earlier_count
    distinct_new_count = _count_distinct(x) - _count_distinct(x[:earlier_count])
    repeats = new_count - distinct_new_count
    if repeats:
        warn(
            f"{repeats:,} of the {new_count:,} runs repeat another, as the distribution of {listed(names)} "
            "calls for. A deterministic simulator need only run each once; `values` gives levels without repeats."
        )


def _count_distinct(x: Values) -> int:
    return len({tuple(row) for row in x.tolist()})


def _note_how_latin(unit: Floats, space: Space) -> None:
    """Tell the user how near a design under constraints comes to a Latin hypercube."""
    from designs.search.hypercubes.near_latin import slices_filled

    filled = slices_filled(unit, space.region)
    if not filled:
        return
    share = np.mean(list(filled.values())) / len(unit)
    counts = [f"{space.names[axis]} {count}" for axis, count in filled.items()]
    note(
        f"Under the constraints the design is {share:.0%} Latin. Of each input's {len(unit)} slices of equal feasible "
        f"volume, so many hold a run: {listed(counts, most=12)}."
    )
