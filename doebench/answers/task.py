"""An optimisation problem on the model: objectives and limits, over the inputs that a designer can choose."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import product

import numpy as np

from designs.space.distributed import Distributed
from designs.space.inputs import Continuous, Input, as_text
from designs.space.space import Space
from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError, listed, note
from doebench.answers.campaign_posterior import CampaignPosterior
from doebench.answers.formulas import Formula
from doebench.answers.global_search import Scores, Search
from doebench.answers.population import Given, Population, inputs_by_name

Texts = str | Sequence[str]
# A limit with this confidence trusts the prediction as it is.
TRUST_THE_PREDICTION = 0.5
# A design may lie at most this many times as far from a run that worked as from one that failed.
FAILURE_DISTANCE_RATIO = 0.5
# A limit of up to so many outputs is checked at every combination of the ends of their intervals.
_MOST_COMBINED_OUTPUTS = 6
_BISECTIONS = 11


def as_list(texts: Texts | None) -> list[str]:
    """Return one expression, several or none as a list."""
    if isinstance(texts, str):
        return [texts]
    return list(texts or ())


class Task:
    """One or two objectives and any number of limits, as functions of points in the population's unit cube.

    Every objective is minimised. One that is to be large is multiplied by -1, as `signs` records. `names` lists the
    outputs that the objectives and the limits use.
    """

    def __init__(
        self, posterior: CampaignPosterior, minimize: Texts, maximize: Texts, subject_to: Texts, inputs: Given
    ) -> None:
        minimised = as_list(minimize)
        maximised = as_list(maximize)
        objectives = minimised + maximised
        if not 1 <= len(objectives) <= 2 or len(set(objectives)) < len(objectives):
            raise DesignError("Name one output to minimize or maximize, or two different ones for their trade-off.")
        self.posterior = posterior
        self.population = _design_variables(posterior.space, inputs)
        self.objectives = [Formula(text, posterior, is_condition=False) for text in objectives]
        self.signs = np.array([1.0 if text in minimised else -1.0 for text in objectives])
        self.limits = [Formula(text, posterior, is_condition=True) for text in as_list(subject_to)]
        names = []
        for formula in self.objectives + self.limits:
            names += formula.outputs
        self.names = list(dict.fromkeys(names))
        self._predict = posterior.predictor(self.names)
        self._jumping_objectives = [
            k for k, f in enumerate(self.objectives) if any(map(posterior.has_regimes, f.outputs))
        ]
        self._failures = posterior.failures(self.names)
        self._safe_depth = cache(partial(posterior.safe_depth, self.names))

    @property
    def is_trade_off(self) -> bool:
        """Whether there are two objectives."""
        return len(self.objectives) == 2

    def evaluate(self, unit: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Return the objectives and the limits' violations, given the outputs `names` at these points.

        `values` has shape (points, paths, outputs). The results have shapes (points, paths, objectives) and
        (points, paths, limits). An objective that is undefined is infinite.
        """
        formulas = self.objectives + self.limits
        results = np.stack([formula(self.population, unit, values, self.names) for formula in formulas], axis=-1)
        objectives = results[..., : len(self.objectives)]
        violations = results[..., len(self.objectives) :]
        return np.where(np.isfinite(objectives), objectives * self.signs, np.inf), violations

    def scores(self, unit: Floats, confidence: float) -> tuple[Floats, Floats]:
        """Return the predicted objectives, and each limit's violation at this confidence, with a row for each point.

        A limit is judged at the worst ends of its outputs' intervals. An objective that jumps is judged on the worst
        side that a point may lie on. Where runs have failed, keeping away from them gives the last limits.
        """
        x = self.population.for_model(unit)
        objectives, violations = self.evaluate(unit, self._predict(x))
        objectives = objectives[:, 0]
        violations = violations[:, 0]
        if confidence > TRUST_THE_PREDICTION and any(limit.outputs for limit in self.limits):
            # Each end of this two-sided interval is a one-sided bound with the confidence.
            low, high = self.posterior.interval(self.names, x, 2 * confidence - 1)
            for k, limit in enumerate(self.limits):
                corners = np.where(self._corners(limit), high[:, None], low[:, None])
                violations[:, k] = limit(self.population, unit, corners, self.names).max(axis=1)
        if confidence > TRUST_THE_PREDICTION and self._jumping_objectives:
            low, high = self.posterior.plausible_means(self.names, x, 2 * confidence - 1)
            for k in self._jumping_objectives:
                corners = np.where(self._corners(self.objectives[k]), high[:, None], low[:, None])
                objectives[:, k] = self.evaluate(unit, corners)[0][..., k].max(axis=1)
        return objectives, np.column_stack([violations, *self.failure_violations(x, confidence)])

    def failure_violations(self, x: Floats, confidence: float) -> list[Floats]:
        """Return the violations of the limits that keep the model's points x away from where runs fail."""
        violations = []
        if self._failures is not None:
            violations.append(self._failures.depth(x) - self._safe_depth(confidence))
        if self.posterior.has_failures:
            violations.append(self.posterior.failure_margin(x, FAILURE_DISTANCE_RATIO))
        return violations

    def _corners(self, limit: Formula) -> Mask:
        """Return the corners of the box of intervals: for each corner and output, whether it is at the upper end."""
        count = len(limit.outputs)
        if count <= _MOST_COMBINED_OUTPUTS:
            is_upper = np.array(list(product([False, True], repeat=count)))
        else:
            # All go down together, or all go up.
            is_upper = np.array([[False], [True]])
        corners = np.zeros((len(is_upper), len(self.names)), dtype=bool)
        corners[:, [self.names.index(name) for name in limit.outputs]] = is_upper
        return corners

    def chance(self, point: Floats, limit: int) -> float:
        """Return the largest confidence with which a limit holds at a point that is predicted to meet it."""
        low = TRUST_THE_PREDICTION
        high = 1.0
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            _, violations = self.scores(point[None], middle)
            if violations[0, limit] <= 0:
                low = middle
            else:
                high = middle
        # Nothing is certain.
        return round(high if high < 1 else low, 4)

    def search(self, scores: Scores, starts: Floats | None = None, quick: bool = False) -> Search:
        """Return a search of the design variables, which by default starts from the runs too."""
        return Search(self.population.space.region, scores, self.runs if starts is None else starts, quick)

    @property
    def runs(self) -> Floats:
        """The runs, finished or pending, that the designer could choose, in the population's unit cube."""
        space = self.population.space
        model = self.posterior.model
        points = model.points[model.history.informative | model.history.pending]
        for k, input_ in enumerate(space.inputs):
            if input_.categories:
                categories = [as_text(value) for value in points[:, k]]
                points = points[np.isin(categories, input_.categories)]
        if len(points) == 0:
            return np.empty((0, space.d))
        return space.to_unit(points)[space.feasible(points)]


def _design_variables(problem: Space, inputs: Given) -> Population:
    """Return the inputs that a designer can choose.

    An input with a distribution, such as a load or a tolerance, cannot be chosen: a search would simply take its
    kindest value. It is held at its median, unless that would leave nothing to choose.
    """
    population = Population(problem, inputs)
    if not population.varying:
        raise DesignError("Every input is fixed, so there is nothing to choose. Use `predict`.")
    distributed = [input_ for input_ in population.space.inputs if isinstance(input_, Distributed)]
    if not distributed:
        return population
    if len(distributed) < len(population.varying):
        medians = {input_.name: _median(input_) for input_ in distributed}
        held = listed((f"{name} = {value:g}" for name, value in medians.items()), 12)
        note(
            f"An input with a distribution is not chosen, and is held at its median: {held}. "
            "--input gives it another value."
        )
        return Population(problem, inputs_by_name(inputs) | medians)
    note("Every input has a distribution, so each is chosen between its 0.1% and 99.9% quantiles.")
    ranges = {input_.name: _central_range(input_) for input_ in distributed}
    return Population(problem, inputs_by_name(inputs) | ranges)


def _median(input_: Input) -> float:
    """Return the input's median to 12 digits, as a plain Python number."""
    median = input_.from_unit(np.array([0.5]))
    return input_.typed(input_.rounded(median, 12))[0]


def _central_range(input_: Input) -> Input | dict[str, object]:
    """Return the range between the input's 0.1% and 99.9% quantiles, in a form that `Population` takes."""
    low, high = input_.from_unit(np.array([0.001, 0.999]))
    if low.dtype.kind == "i":
        return {"min": int(low), "max": int(high), "type": "integer"}
    return Continuous(input_.name, low, high)
