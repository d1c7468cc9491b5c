"""The parts of which a study is laid out.

A study is a grid of *cells*, each one method in one dimension of one experiment. A *trial* is one replicate of a cell.
A *measure* is the function that runs a trial and returns its rows of raw values.
"""

from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from designs import registry
from designs.contracts import Method
from designs.support.arrays import Floats
from designs.support.errors import DesignError
from designs.support.seeds import seed_from
from experiments.engine import peers

# How much of a study is run: enough to see that it works, every figure with few replicates, or the published counts.
SCALES = ("smoke", "quick", "paper")
T = TypeVar("T")
# One row of a table, by column name.
Row = dict[str, Any]
_installed_peers = cache(peers.installed)


@dataclass(frozen=True)
class Change:
    """One thing that is done differently, to see whether it is why we disagree with a paper.

    Attributes
    ----------
    name : str
        What a cell's `change` calls it.
    text : str
        The words that complete "With ..." in the report.
    documented_in : str
        Where the authors' text or code shows that they did so. Without that, the change is only our guess.
    constant : str
        The name of a constant whose values are tried, if this change is one of them.
    fitted_on : tuple of str
        Parts of "source: text" that mark the claims on which that value is chosen. The other claims then test it.
    """

    name: str
    text: str
    documented_in: str = ""
    constant: str = ""
    fitted_on: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cell:
    """One method in one dimension of one experiment.

    Attributes
    ----------
    experiment : str
        The name under which the study's tables find the rows.
    measure : str
        The function that takes a `Trial` and returns its rows, as "module:function".
    method : str
        The design method's name. It is empty for an experiment that has no design method.
    dimension : int
        The number of inputs, or 0 where the measure's test functions set it.
    replicates : int
        How many replicates are run.
    needed : int
        The source's number of replicates, at which a verdict is final. 1 says that the result has no randomness.
    case : str
        Tells apart cells that agree in all of the above, such as by a test function's name.
    options : dict
        The method's options.
    settings : dict
        Whatever else the measure needs. JSON must be able to hold it.
    uses : tuple of str
        Modules that the measure loads by name, which a scan of its imports would miss. An edit to one reruns the cell.
    block : int or None
        The number of replicates in one job, unless the config sets it. None puts them all in one job.
    change : str
        The name of a `Change` in the grid's CHANGES. Such a cell repeats another, on the same seeds, with that change.
    stand_in : str
        A method file in experiments/papers/stand_ins that takes the method's place in a changed cell. `options` are
        then its own.
    variant : str
        Tells apart one method's cells that must share their seeds.
    """

    experiment: str
    measure: str
    method: str
    dimension: int
    replicates: int = 1
    needed: int = 1
    case: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    block: int | None = None
    change: str = ""
    stand_in: str = ""
    variant: str = ""


@dataclass(frozen=True)
class Probe:
    """A small cell that the regression check runs. It watches the mean of one column, or of its logarithm."""

    cell: Cell
    column: str
    logarithm: bool = False


@dataclass(frozen=True)
class Trial:
    """One replicate of a cell."""

    study: str
    cell: Cell
    replicate: int
    # The method's name, or its file if it is not built in.
    reference: str

    @property
    def shared_seed(self) -> int:
        """A seed that is the same for every method, for what a comparison must hold equal."""
        return seed_from(self.study, self.cell.experiment, self.cell.case, self.cell.dimension, self.replicate)

    @property
    def seed(self) -> int:
        """The method's own seed."""
        return seed_from(self.shared_seed, self.cell.method)

    def method(self, **options: Any) -> Method:
        """Build the cell's method. These options override the cell's."""
        return registry.build(self.reference, self.cell.options | options)

    def design(self, n: int, **options: Any) -> Floats:
        """Return the method's design of n points in the unit cube."""
        return self.method(**options).generate(n, self.cell.dimension, self.seed)

    def run(self) -> list[Row]:
        """Call the cell's measure, and return its rows with the replicate's number added."""
        module, _, function = self.cell.measure.partition(":")
        measure = getattr(import_module(module), function)
        return [{"replicate": self.replicate} | row for row in measure(self)]


@dataclass(frozen=True)
class Setup:
    """The part of the workflow's config that a study needs to lay out its grid."""

    # One of SCALES.
    scale: str
    # The files of a user's own methods, by the methods' names.
    plugins: dict[str, Path] = field(default_factory=dict)
    # Whether the leaderboard's reserved functions are run too.
    reserved: bool = False

    def pick(self, smoke: T, quick: T, paper: T) -> T:
        """Return the argument that is named after this scale."""
        return (smoke, quick, paper)[SCALES.index(self.scale)]

    def reference(self, method: str) -> str:
        """Return what the registry finds a method by: the file of a plug-in or a peer, and otherwise the name."""
        file = self.plugins.get(method) or _installed_peers().get(method)
        return str(file) if file else method

    def methods(self) -> dict[str, type[Method]]:
        """Return every built-in method and every plug-in, by name."""
        names = [*registry.method_files(), *self.plugins]
        return {name: registry.find(self.reference(name)) for name in names}

    def counts(self, method: str, smoke: int, quick: int, paper: int) -> tuple[int, int]:
        """Return a cell's `replicates` and `needed`, given the replicates at each scale.

        A deterministic method runs once.
        """
        if method and registry.find(self.reference(method)).deterministic:
            return 1, 1
        return self.pick(smoke, quick, paper), paper


def serves(method: type[Method] | Method, n: int, d: int) -> bool:
    """Return whether the method can make a design of n points in d dimensions."""
    try:
        registry.build(method).check(n, d)
    except DesignError:
        return False
    return True


def largest_size(method: Method, most: int, d: int) -> int:
    """Return the largest size from 2 to `most` that the method serves in d dimensions, or 0 if there is none."""
    for n in range(most, 1, -1):
        if serves(method, n, d):
            return n
    return 0
