"""The result of `optimize`: its designs, how they are shown, and their confirmation by the simulator."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from designs.support.arrays import Floats
from designs.support.errors import DesignError, warn
from doebench.answers.answer import Answer, format_table
from doebench.answers.check_runs import make_check_runs
from doebench.answers.estimate import Estimate
from doebench.answers.population import BOUND_TOLERANCE
from doebench.answers.task import Task
from doebench.campaign.campaign import Campaign
from doebench.runs import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from doebench.answers.pictures import Slice

# Of more outputs, the table has only those that the question names.
_MOST_LISTED_OUTPUTS = 20
_MOST_SLICES = 12
_SLICE_POINTS = 41
# Of an input's range. A run that lies farther from the design was not made at that design.
_SAME_DESIGN = 1e-6


@dataclass(frozen=True)
class Design:
    """One choice of the inputs, with what the model says of it. All values are in the user's units.

    Parameters
    ----------
    inputs : dict
        The value of each input, by name.
    outputs : dict of str to Estimate
        The prediction of each real output.
    objectives : dict of str to Estimate
        The prediction of each objective, by its expression.
    limits : dict of str to float
        For each limit, the probability that the simulator meets it here.
    simulated : dict of str to float
        What the simulator gave for each output. It is empty until `Optimum.confirm` has run this design.
    met : dict of str to bool
        Whether that run meets each limit. It is empty until then too.
    chance_of_failure : float or None
        The probability that a run here fails, or lacks an output of the question. It is None if no run has.
    """

    inputs: dict[str, Any]
    outputs: dict[str, Estimate]
    objectives: dict[str, Estimate]
    limits: dict[str, float]
    simulated: dict[str, float] = field(default_factory=dict)
    met: dict[str, bool] = field(default_factory=dict)
    chance_of_failure: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """Return the design as plain data, with the intervals of outputs and objectives under "intervals"."""
        estimates = self.outputs | self.objectives
        result: dict[str, Any] = {
            "inputs": self.inputs,
            "outputs": {name: estimate.value for name, estimate in self.outputs.items()},
            "intervals": {name: [estimate.low, estimate.high] for name, estimate in estimates.items()},
            "objectives": {name: estimate.value for name, estimate in self.objectives.items()},
            "limits": self.limits,
        }
        if self.chance_of_failure is not None:
            result["chance_of_failure"] = self.chance_of_failure
        if self.simulated:
            result["simulated"] = self.simulated
            result["met"] = self.met
        return result


@dataclass
class Optimum(Answer):
    """The result of `optimize`: the best design for one objective, or the Pareto front of two.

    Parameters
    ----------
    designs : list of Design
        The best design alone. With two objectives it is the front, from the best in the first to that in the second.
    best : Design
        The best design. With two objectives it is the balanced one, whose worse objective is best when each is scaled
        to the front.
    regret : float or None
        By how much the true optimum may be better, nineteen times in twenty, in the objective's units. It is None
        for two objectives.
    _task : Task
        For internal use: the objectives and the limits.
    _unit : ndarray of shape (d,)
        For internal use: the best design, in the task's unit cube.
    warnings : list of str
        The reasons why more runs are needed, if any.
    """

    designs: list[Design]
    best: Design
    regret: float | None
    _task: Task
    _unit: Floats

    @property
    def inputs(self) -> dict[str, Any]:
        """The inputs of the best design, by name."""
        return self.best.inputs

    @property
    def _is_front(self) -> bool:
        return self.regret is None

    @property
    def _campaign(self) -> Campaign:
        return self._task.posterior.model.campaign

    def confirm(self, simulator: Any = None) -> bool:
        """Run the simulator at the best design, and record the outcome in `best.simulated` and `best.met`.

        The campaign keeps the run. If it has a finished run at just this design already, that one is used. A failure
        or a broken limit is added to `warnings`.

        Parameters
        ----------
        simulator : Simulator, callable or str, optional
            As for `run`. By default, the one that the problem declares.

        Returns
        -------
        bool
            Whether the run succeeded and meets every limit.

        Raises
        ------
        DesignError
            If the design lies outside the problem's bounds, or the run cannot be made.
        """
        run = self._run_at_best(simulator)
        if run is None:
            self.warnings.append("the simulator failed at this design, and `export --details` says why")
            return False
        best = self.best
        model = self._task.posterior.model
        (outputs,) = model.with_formulas([run.inputs], np.array([run.outputs]))
        for name in best.outputs:
            best.simulated[name] = float(outputs[model.outputs.index(name)].real)
        values = np.array([best.simulated[name] for name in self._task.names])
        _, violations = self._task.evaluate(self._unit[None], values[None, None])
        for limit, violation in zip(self._task.limits, violations[0, 0], strict=True):
            best.met[limit.text] = bool(violation <= 0)
        broken = [text for text, holds in best.met.items() if not holds]
        self.warnings += [f"the simulator breaks {text} there" for text in broken]
        return not broken

    def _run_at_best(self, simulator: Any) -> Run | None:
        """Return a finished run at the best design, which is made if there is none yet, or None if it fails."""
        campaign = self._campaign
        space = campaign.space
        inputs = list(self.best.inputs.values())
        point = space.to_unit(space.as_rows([inputs]))
        if point.min() < -BOUND_TOLERANCE or point.max() > 1 + BOUND_TOLERANCE:
            raise DesignError("The design lies outside the problem's bounds. Widen them with `change` to run it.")
        runs = [run for run in campaign.runs("done") if run.inputs == inputs]
        if not runs:
            _, runs = make_check_runs(campaign, simulator, lambda: point, "confirmation")
        if not runs:
            return None
        run = runs[0]
        made_at = space.to_unit(space.as_rows([run.inputs]))
        if np.abs(made_at - point).max() > _SAME_DESIGN:
            warn(f"Run {run.id} was made at {run.inputs}, not at just this design, as when a format rounds it.")
        return run

    def as_dict(self) -> dict[str, Any]:
        """Return the best design as plain data, with its "regret", or with all designs under "front"."""
        result = self.best.as_dict()
        if self._is_front:
            result["front"] = [design.as_dict() for design in self.designs]
        else:
            result["regret"] = self.regret
        result["needs_runs"] = self.needs_runs
        return result

    def __str__(self) -> str:
        parts = [self._front_table()] if self._is_front else self._best_design_tables()
        if self.best.simulated:
            parts.append(self._confirmation_table())
        return "\n\n".join(parts)

    def _listed_outputs(self) -> list[str]:
        names = list(self.best.outputs)
        if len(names) <= _MOST_LISTED_OUTPUTS:
            return names
        return [name for name in names if name in self._task.names]

    def _front_table(self) -> str:
        objectives = [f"{name} (95% interval)" for name in self.best.objectives]
        rows = []
        for design in self.designs:
            remark = "balanced" if design is self.best else ""
            rows.append([*design.inputs.values(), *design.objectives.values(), remark])
        return format_table([*self.best.inputs, *objectives, ""], rows)

    def _best_design_tables(self) -> list[str]:
        best = self.best
        inputs = [[name, str(value)] for name, value in best.inputs.items()]
        predictions = best.objectives | {name: best.outputs[name] for name in self._listed_outputs()}
        parts = [
            format_table(["input", "value"], inputs),
            format_table(["output", "prediction (95% interval)"], predictions.items()),
        ]
        if best.limits:
            chances = [[text, _as_percentage(chance)] for text, chance in best.limits.items()]
            parts.append(format_table(["limit", "chance that it holds"], chances))
        if best.chance_of_failure is not None:
            chance = f"{best.chance_of_failure:.0%}" if best.chance_of_failure >= 0.005 else "below 1%"
            parts.append(f"The chance that a run fails here is {chance}.")
        if self.regret:
            parts.append(f"The true optimum may be better by up to {self.regret:.2g}.")
        elif not self.needs_runs:
            parts.append("No other design is likely to be better.")
        return parts

    def _confirmation_table(self) -> str:
        outputs = [[name, self.best.simulated[name]] for name in self._listed_outputs()]
        limits = [[text, "holds" if holds else "is broken"] for text, holds in self.best.met.items()]
        return format_table(["the simulator", "gave"], [*outputs, *limits])

    def _draw(self) -> "Figure":
        from doebench.answers import pictures

        if self._is_front:
            return pictures.front([design.objectives for design in self.designs], self.designs.index(self.best))
        axes = self._task.population.varying[:_MOST_SLICES]
        return pictures.slices(self._task.objectives[0].text, [self._slice_along(k) for k in axes])

    def _slice_along(self, k: int) -> "Slice":
        """Return the objective along input k, with the other inputs as in the best design."""
        from doebench.answers.pictures import Slice

        task = self._task
        space = task.population.space
        levels = space.inputs[k].levels
        has_few_levels = 0 < levels < _SLICE_POINTS
        steps = (np.arange(levels) + 0.5) / levels if has_few_levels else np.linspace(0, 1, _SLICE_POINTS)
        unit = np.tile(self._unit, (len(steps), 1))
        unit[:, k] = steps
        unit = space.region.snap(unit)
        paths = task.posterior.sample_paths(task.names)
        objectives, violations = task.evaluate(unit, paths(task.population.for_model(unit)))
        is_allowed = (violations[:, 0] <= 0).all(axis=1) & space.region.feasible(unit)
        curve = [Estimate.from_draws(y[0], y[1:]) for y in objectives[..., 0] * task.signs[0]]
        return Slice(space.inputs[k], unit[:, k], curve, is_allowed, self._unit[k])


def _as_percentage(chance: float) -> str:
    """Return a probability in whole percent, but never as 100%."""
    return f"{chance:.0%}" if chance < 0.995 else "above 99%"
