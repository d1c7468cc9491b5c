"""The active subspace: the combinations of the inputs along which an output changes most (Constantine 2015).

They are the eigenvectors of the mean outer product of the gradient. That gradient is the model's, which has learnt from
any that the simulator gives. Each input counts in units of its standard deviation, or of its logarithm's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from designs.space.model_coordinates import coordinates_of
from designs.support import progress
from designs.support.arrays import Floats
from designs.support.errors import DesignError, listed, note
from doebench.answers.answer import Answer, format_table
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.estimate import Estimate
from doebench.answers.extrapolation import check_population
from doebench.answers.population import Population
from doebench.answers.undefined_outputs import defined_outputs
from doebench.campaign.campaign import Campaign
from doebench.campaign.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_INPUTS = 100
# The subspace is the fewest directions that have this share of the mean squared gradient.
_ACTIVE_SHARE = 0.95
# A first share whose interval reaches farther than this calls for more runs.
_TOLERANCE = 0.1
_POINTS = 1024
# The intervals come from so many functions drawn from the posterior, at so many of those points.
_DRAWS = 40
_POINTS_FOR_DRAWS = 64
_ANCHORS = 512
# In standard deviations of an input. The draws hold no finer detail.
_STEP = 0.2
_MOST_LISTED_DIRECTIONS = 3
_MOST_LISTED_WEIGHTS = 5


@dataclass(frozen=True)
class Directions:
    """The directions in which one output changes, the strongest first.

    Parameters
    ----------
    inputs : list of str
        The inputs that the directions combine.
    shares : list of Estimate
        Each direction's share of the mean squared gradient, with a 95% interval for the model's uncertainty.
    weights : ndarray of shape (directions, inputs)
        The directions as unit vectors. The output rises along each, on average.
    runs : ndarray of shape (runs, 2)
        Each run's position along the first direction, and its output.
    """

    inputs: list[str]
    shares: list[Estimate]
    weights: Floats
    runs: Floats

    @property
    def dimension(self) -> int:
        """The fewest directions that together have 95% of the change."""
        return int(np.searchsorted(np.cumsum([share.value for share in self.shares]), _ACTIVE_SHARE)) + 1

    def largest_weights(self, direction: int, count: int) -> dict[str, float]:
        """Return the inputs that count most in one direction.

        Parameters
        ----------
        direction : int
            Its place, counted from 0.
        count : int
            The most inputs to give.

        Returns
        -------
        dict of str to float
            Their weights by their names, the largest in size first.
        """
        weights = self.weights[direction]
        return {self.inputs[k]: float(weights[k]) for k in np.argsort(-np.abs(weights), kind="stable")[:count]}


@dataclass
class ActiveSubspace(Answer):
    """The result of `active_subspace`.

    Parameters
    ----------
    outputs : dict of str to Directions
        The directions of each output.
    warnings : list of str
        The reasons why more runs are needed.
    """

    outputs: dict[str, Directions]

    def as_dict(self) -> dict[str, Any]:
        """Return each output's dimension and directions as plain data."""
        result = {}
        for name, found in self.outputs.items():
            directions = [
                {**share.as_dict("share"), "weights": dict(zip(found.inputs, weights.tolist(), strict=True))}
                for share, weights in zip(found.shares, found.weights, strict=True)
            ]
            result[name] = {"dimension": found.dimension, "directions": directions, "needs_runs": self.needs_runs}
        return result

    def __str__(self) -> str:
        blocks = []
        for name, found in self.outputs.items():
            rows = []
            for k in range(min(found.dimension, _MOST_LISTED_DIRECTIONS)):
                weights = found.largest_weights(k, _MOST_LISTED_WEIGHTS)
                terms = [f"{weight:+.2f} {input_}" for input_, weight in weights.items() if abs(weight) >= 0.005]
                share = found.shares[k]
                rows.append([k + 1, f"{share.value:.2f} ({share.low:.2f} to {share.high:.2f})", " ".join(terms)])
            heading = (
                f"{name}: {_ACTIVE_SHARE:.0%} of its change lies in {found.dimension} of {len(found.inputs)} directions"
            )
            blocks.append(f"{heading}\n{format_table(['direction', 'share (95% interval)', 'largest weights'], rows)}")
        return "\n\n".join(blocks)

    def _draw(self) -> "Figure":
        from doebench.answers.pictures import subspaces

        return subspaces(self.outputs)


def active_subspace(source: Campaign | Model, outputs: str | Sequence[str] | None = None) -> ActiveSubspace:
    """Find the combinations of the continuous inputs along which each output changes most.

    Parameters
    ----------
    source : Campaign or Model
        The runs. The inputs vary as their problem says.
    outputs : str or sequence of str, optional
        The outputs. By default, all real ones.

    Returns
    -------
    ActiveSubspace
        Each output's directions, with their shares of its change.

    Raises
    ------
    DesignError
        If a name is wrong, if there are not 2 to 100 continuous inputs, or if there are too few runs for a model.

    Examples
    --------
    >>> import tempfile
    >>> import doebench
    >>> folder = tempfile.TemporaryDirectory()
    >>> space = doebench.Space.box([0, 0], [1, 1], ["a", "b"], outputs=["y"])
    >>> campaign = doebench.Campaign.create(f"{folder.name}/c.db", doebench.SequentialDesign(space, "sobol", seed=1))
    >>> x = campaign.ask(24)
    >>> _ = campaign.tell(x, np.exp(0.6 * x[:, 0] + 0.8 * x[:, 1]))
    >>> found = doebench.active_subspace(campaign).outputs["y"]
    >>> found.dimension, found.weights[0].round(2).tolist()
    (1, [0.6, 0.8])
    >>> folder.cleanup()
    """
    posterior = CampaignPosterior(source)
    population = Population(posterior.space)
    names = defined_outputs(posterior, population, posterior.select_outputs(outputs))
    sample = _Sample(posterior, population)
    warnings = check_population(posterior, population, names)
    found = {}
    for name, part in progress.each(names):
        with part:
            found[name] = sample.directions(name)
    unsure = [name for name, each in found.items() if each.shares[0].margin_of_error > _TOLERANCE]
    if unsure:
        warnings.append(f"the first direction's share of {listed(unsure, 3)} may be off by more than {_TOLERANCE}")
    return ActiveSubspace(found, warnings=warnings)


class _Sample:
    """Points from the inputs' distribution, in the model's coordinates, and the steps along which to differentiate."""

    def __init__(self, posterior: CampaignPosterior, population: Population) -> None:
        space = posterior.space
        self._posterior = posterior
        self._x = population.for_model(population.sample(_POINTS, 0))
        is_used = [input_.count == np.inf and not input_.is_periodic for input_ in space.inputs]
        coordinates = [each["input"] for each in coordinates_of(space)]
        self._columns = [k for k, axis in enumerate(coordinates) if is_used[axis] and np.ptp(self._x[:, k]) > 0]
        self._names = [space.names[coordinates[k]] for k in self._columns]
        if not 2 <= len(self._columns) <= MAX_INPUTS:
            raise DesignError(f"A subspace needs 2 to {MAX_INPUTS} continuous inputs; there are {len(self._columns)}.")
        if space.region.equations.texts:
            raise DesignError("The inputs of an equation cannot move one by one, so they have no active subspace.")
        others = [space.names[axis] for axis in population.varying if space.names[axis] not in self._names]
        if others:
            note(f"The directions leave out {listed(others)}, and are averaged over their values.")
        self._stds = self._x[:, self._columns].std(axis=0)

    def _gradients(self, paths: Any, x: Floats, step: float) -> Floats:
        """Return central differences of the shape (paths, points, inputs)."""
        gradients = []
        for column, std in zip(self._columns, self._stds, strict=True):
            shift = step * std * (np.arange(x.shape[1]) == column)
            # No step leaves the region, since a draw may be wild out there.
            centres = np.clip(x, self._x.min(axis=0) + shift, self._x.max(axis=0) - shift)
            above, below = np.split(paths(np.vstack([centres + shift, centres - shift]))[..., 0], 2)
            gradients.append(np.nan_to_num(above - below) / (2 * step))
        return np.transpose(gradients)

    def directions(self, name: str) -> Directions:
        """Return one output's directions."""
        posterior = self._posterior
        (gradients,) = self._gradients(posterior.predictor([name]), self._x, _STEP / 10)
        if not gradients.any():
            raise DesignError(f"No run has moved {name} with a continuous input, so it has no directions.")
        _, sizes, weights = np.linalg.svd(gradients / np.abs(gradients).max(), full_matrices=False)
        weights *= np.where(weights @ gradients.mean(axis=0) < 0, -1, 1)[:, None]
        shares = sizes**2 / np.sum(sizes**2)

        # Each draw's share along the same directions shows how far that of the prediction may be off.
        paths = posterior.sample_paths([name], self._x[:_ANCHORS], _DRAWS)
        squares = np.square(self._gradients(paths, self._x[:_POINTS_FOR_DRAWS], _STEP) @ weights.T).sum(axis=1)
        drawn = squares / np.maximum(squares.sum(axis=1, keepdims=True), 1e-300)
        low, high = np.clip(shares + np.quantile(drawn - drawn[0], [0.025, 0.975], axis=0), 0, 1)
        estimates = [
            Estimate(*map(float, each))
            for each in zip(shares, np.minimum(low, shares), np.maximum(high, shares), strict=True)
        ]
        return Directions(self._names, estimates, weights, self._runs_along(name, weights[0]))

    def _runs_along(self, name: str, weights: Floats) -> Floats:
        posterior = self._posterior
        model = posterior.model
        standardised = (posterior.runs([name]) - self._x.mean(axis=0))[:, self._columns] / self._stds
        y = model.in_units(model.history.y[posterior.has_all([name])])[:, model.outputs.index(name)]
        return np.column_stack([standardised @ weights, y.real])
