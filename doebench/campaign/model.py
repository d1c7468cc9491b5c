"""A campaign's model: surrogates of all its outputs, which take and give values in the user's units."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.history import History
from designs.space.model_coordinates import inputs_at
from designs.space.outputs import Output, as_modelled, curve_of
from designs.space.space import Values
from designs.support import progress
from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError, listed, note, warn
from designs.support.seeds import stream
from designs.surrogates import model_types
from designs.surrogates.assessment import Assessment
from designs.surrogates.base import Outputs, Surrogate
from doebench.campaign import formula_outputs
from doebench.campaign.campaign import Campaign
from doebench.campaign.cheaper_runs import CheaperRuns
from doebench.campaign.error_checks import errors_of_formulas, make_check
from doebench.campaign.failure_model import Failures
from doebench.campaign.gradient_warnings import faults_in_words
from doebench.campaign.groups import MODEL_VERSION, Group
from doebench.campaign.modelled_runs import ModelledRuns
from doebench.campaign.prediction_warnings import (
    caution_on_few_runs,
    warn_of_cheaper_fidelity,
    warn_of_extrapolation,
    warn_of_missing_values,
    warn_of_points_outside,
)
from doebench.campaign.predictions import Predictor, checked_points, in_blocks
from doebench.campaign.suspects import SuspectRun, advice, one_for_each_curve
from doebench.campaign.untried import untried_values

# Fitting more runs would take minutes, and gains little.
MAX_FITTED = 3000
# How many points of the region an error is averaged over.
_PROBE_COUNT = 2000
_DIGEST_LENGTH = 16


class Model:
    """A surrogate of a campaign's outputs, from the results that the campaign had when this object was made.

    Each output is fitted to the runs that have it, on first use. The same runs always give the same model.
    With fidelities it predicts the finest. The emulator also learns from cheaper runs, and from gradients.

    Parameters
    ----------
    campaign : Campaign
        The campaign whose runs are fitted.
    name : str, optional
        The type of surrogate, such as "emulator" or "kriging". The default is the campaign's.
    without : collection of int, optional
        The ids of runs that the model must not see.

    Attributes
    ----------
    outputs : list of str
        The names of the outputs, in the order of every result's columns. Those with a formula come last.
    runs : int
        The number of runs that have any output, at any fidelity.
    points : ndarray of shape (runs, inputs)
        The inputs of every run that is not cancelled, in your units. Finished runs of cheaper fidelities are left out.
    ids : list of int
        Those runs' ids.
    history : History
        Those runs in the unit cube, with their outputs on the model's scale. A solver's code for a failure is NaN.
    logged : ndarray of bool, of shape (outputs,)
        Which outputs are modelled by their logarithms.

    Raises
    ------
    DesignError
        If the type of surrogate is unknown. Its methods raise one if fewer than two runs have a result.

    Examples
    --------
    >>> import tempfile
    >>> from doebench import Campaign, Model, SequentialDesign, Space
    >>> folder = tempfile.TemporaryDirectory()
    >>> design = SequentialDesign(Space.box([0], [10]), "sobol", seed=1)
    >>> campaign = Campaign.create(f"{folder.name}/square.db", design, model="kriging")
    >>> x = campaign.ask(12)
    >>> campaign.tell(x, x[:, 0] ** 2)
    12
    >>> mean, std = Model(campaign).predict([[3.0]])
    >>> print(f"{mean[0, 0]:.1f}")
    9.0
    >>> folder.cleanup()
    """

    def __init__(self, campaign: Campaign, name: str | None = None, without: Collection[int] = ()) -> None:
        runs = [run for run in campaign.runs("pending", "done", "failed", "aside") if run.id not in without]
        as_told = campaign.history(runs)
        self.campaign = campaign
        self.name = name or campaign.model
        space = campaign.space
        measured = space.derivatives.values or tuple(Output(output) for output in campaign.outputs)
        self.declared = (*measured, *space.formulas.declared.values())
        self.outputs = [output.name for output in self.declared]
        self._all_runs = ModelledRuns.of(space, measured, runs, as_told)
        self._own_runs, self._cheaper_runs = self._all_runs.finest_and_cheaper()
        self.ids = self._own_runs.ids.tolist()
        self.points = self._own_runs.points
        y = self.with_formulas(self.points, self._own_runs.results)
        self.logged = np.array([output.log for output in self.declared[: y.shape[1]]], dtype=bool)
        self.history = replace(
            as_told, x=self._own_runs.unit, y=as_modelled(y, measured), pending=self._own_runs.pending
        )
        self.runs = int(np.isfinite(self._all_runs.y).any(axis=1).sum())
        self._failures: dict[bytes, Failures] = {}
        # This refuses an unknown type, without loading a known one.
        model_types.module_of(self.name)
        self._warn_of_values_without_logarithm(y)

    def with_formulas(self, x: Any, y: Outputs) -> Outputs:
        """Add the outputs that have a formula to a table of runs.

        Parameters
        ----------
        x : array_like of shape (runs, inputs)
            The runs' points, in your units.
        y : ndarray of shape (runs, the simulator's outputs)
            What the simulator gave. Any derivatives are dropped.

        Returns
        -------
        ndarray of shape (runs, outputs)
            The same, and then a column for each formula. It is NaN where a part is, and for a run with no result.
        """
        space = self.campaign.space
        y = space.derivatives.values_in(y)
        if not space.formulas.declared or y.size == 0:
            return y
        inputs = inputs_at(space, space.for_model(x))
        names = self.outputs[: y.shape[1]]
        columns = [formula_outputs.values(space.formulas, name, y, names, inputs) for name in space.formulas.declared]
        computed = np.where(np.isfinite(columns) & np.isfinite(y).any(axis=1), columns, np.nan)
        return np.hstack([y, computed.T])

    def _warn_of_values_without_logarithm(self, y: Outputs) -> None:
        for column in np.flatnonzero(self.logged):
            is_lost = np.isfinite(y[:, column]) & ~np.isfinite(self.history.y[:, column])
            if is_lost.any():
                ids = [self.ids[row] for row in np.flatnonzero(is_lost)]
                warn(
                    f"{self.outputs[column]} has a log scale, so its model leaves out the runs where it is not "
                    f"positive: {listed(ids)}."
                )

    @cached_property
    def groups(self) -> list[Group]:
        """The groups of outputs that share a surrogate, the one with the most runs first.

        Outputs share one if the same runs have them, all or none of them state their noise, and they are points of
        one curve or of none. An output that has a formula, or that fewer than two runs have, is in no group.
        """
        is_known = np.isfinite(self.history.y)
        is_known_cheaply = np.isfinite(self._cheaper_runs.y)
        runs_per_output = is_known.sum(axis=0)
        columns_by_key: dict[tuple[bytes, bytes, bool, str], list[int]] = {}
        for column in np.argsort(-runs_per_output, kind="stable").tolist():
            if runs_per_output[column] < 2 or self.declared[column].formula:
                continue
            curve, position = curve_of(self.outputs[column])
            states_noise = self.declared[column].noise is not None
            runs = (is_known[:, column].tobytes(), is_known_cheaply[:, column].tobytes())
            key = (*runs, states_noise, "" if position is None else curve)
            columns_by_key.setdefault(key, []).append(column)
        if not columns_by_key:
            most = runs_per_output.max(initial=0)
            fidelity = self.campaign.space.fidelity
            where = f" with {fidelity.in_words(fidelity.finest)}" if fidelity else ""
            raise DesignError(f"A model needs at least 2 finished runs{where}; the campaign has {most}.")
        return [self.group(columns) for columns in columns_by_key.values()]

    def reuse_searches(self) -> None:
        """Let the emulator search for hyperparameters only each time that the runs have grown by a tenth.

        That suits a choice of the next run, which is made after every run. It must be called before the first fit.
        """
        self.groups = [replace(group, reuses_searches=True) for group in self.groups]

    @cached_property
    def modelled(self) -> list[str]:
        """The outputs that can be predicted: those in a group, and the formulas of those."""
        fitted = {self.outputs[column] for group in self.groups for column in group.columns}
        return [name for name in self.outputs if fitted.issuperset(self.campaign.space.formulas.parts(name))]

    def group(self, columns: list[int], before: int | None = None) -> Group:
        """Gather the data to fit some outputs together.

        Parameters
        ----------
        columns : list of int
            The positions of the outputs in `outputs`.
        before : int, optional
            Take only the runs before this row of `history`.

        Returns
        -------
        Group
            The outputs' data and surrogate. Of more than 3,000 runs, it has a fixed random sample.
        """
        y = self.history.y[:, columns]
        history = replace(self.history, y=y if y.imag.any() else y.real)
        if before is not None:
            history = history.first(before)
        rows = _rows_to_fit(history)
        data = replace(history, x=history.x[rows], y=history.y[rows], pending=history.pending[rows])
        noise = None
        if self.declared[columns[0]].noise is not None:
            noise = np.column_stack([self._own_runs.noise(column)[rows] for column in columns])
        places = self.campaign.space.for_model(self.points[rows])
        store = self.campaign.store if before is None else None
        group = Group(self.name, columns, data, places, self._probes, noise, store, rows)
        informed = self._with_further_data(group, None if before is None else self.ids[before - 1])
        if self.name == "emulator":
            return informed
        names = listed([self.outputs[column] for column in columns], 3)
        if noise is not None:
            warn(f"Only the emulator takes known noise, so {self.name} ignores that of {names}.")
        if informed.is_informed:
            warn(f"Only the emulator takes gradients and cheaper fidelities, so {self.name} ignores those of {names}.")
        return group

    def _with_further_data(self, group: Group, last_id: int | None) -> Group:
        """Return the group with its gradients, and with the runs of cheaper fidelities up to an id."""
        assert group.rows is not None
        runs = self._cheaper_runs
        cheaper = CheaperRuns.of(
            runs if last_id is None else runs.rows(np.flatnonzero(runs.ids <= last_id)), group.columns
        )
        gradients = self._own_runs.gradients(group.columns)
        if gradients is None:
            return replace(group, cheaper=cheaper)
        factors = self._own_runs.gradient_factors()[group.rows]
        return replace(group, cheaper=cheaper, gradients=gradients[group.rows], gradient_factors=factors)

    @cached_property
    def _unit_probes(self) -> Floats:
        return self.history.region.sample(_PROBE_COUNT, stream(0))

    @cached_property
    def _probes(self) -> Floats:
        return self.campaign.space.unit_for_model(self._unit_probes)

    @property
    def data(self) -> History:
        """The runs of the first of the `groups`, which usually has all the outputs."""
        return self.groups[0].data

    @property
    def surrogate(self) -> Surrogate:
        """The fitted surrogate of the first of the `groups`."""
        return self.groups[0].surrogate

    @property
    def assessment(self) -> Assessment:
        """The estimated error of the first of the `groups`."""
        return self.groups[0].assessment

    def predict(self, x: Any) -> tuple[Outputs, Floats | None]:
        """Predict every output. It warns of points outside the problem, well beyond the runs or where they fail.

        Parameters
        ----------
        x : array_like of shape (points, inputs), DataFrame or mapping
            The points, in your units.

        Returns
        -------
        mean : ndarray of shape (points, outputs)
            The predictions, in the outputs' units. NaN for an output that fewer than two runs have.
        std : ndarray of shape (points, outputs), or None
            Their standard deviations, or None if this type of surrogate has none.
        """
        space = self.campaign.space
        points = checked_points(space, x)
        is_outside = warn_of_points_outside(space, points)
        std = None
        if self.surrogate.has_std:
            mean, std = in_blocks(lambda block: self.predictor.mean_and_std(space.for_model(block)), points)
        else:
            (mean,) = in_blocks(lambda block: [self.predictor.mean(space.for_model(block))], points)
        self._warn_of_weak_evidence(points, is_outside)
        return mean, std

    def _warn_of_weak_evidence(self, points: Values, is_outside: Mask) -> None:
        space = self.campaign.space
        # The last group has the fewest runs.
        run_points = self.explored_points([self.outputs[self.groups[-1].columns[0]]])
        for j, input_ in enumerate(space.inputs):
            if j != space.fidelity_axis:
                warn_of_extrapolation(input_, points[:, j], run_points[:, j], is_outside[:, j])
        warn_of_cheaper_fidelity(space, points)
        for group in self.groups:
            names = [self.outputs[column] for column in group.columns]
            if failures := self.failures(names):
                warn_of_missing_values(listed(names, 3), failures, space, points)
        if self.suspects:
            warn(advice(self.suspects, self.campaign.path))
        for fault in self.gradient_faults:
            warn(fault)
        if caution := caution_on_few_runs(space, self.groups[0]):
            note(caution)
        lacking = [name for name in self.outputs if name not in self.modelled]
        if lacking:
            warn(f"Fewer than two runs have {listed(lacking)}, so there is no prediction of it.")

    def predict_unit(self, unit: Floats) -> tuple[Outputs, Floats | None]:
        """Predict every output at points of the unit cube, without the warnings of `predict`.

        Parameters
        ----------
        unit : ndarray of shape (points, inputs)
            The points, with each input from 0 to 1.

        Returns
        -------
        mean, std : ndarray of shape (points, outputs)
            As `predict` returns them.
        """
        places = self.campaign.space.unit_for_model(unit)
        if not self.surrogate.has_std:
            return self.predictor.mean(places), None
        return self.predictor.mean_and_std(places)

    @cached_property
    def predictor(self) -> Predictor:
        """What makes the predictions, at points in the surrogates' coordinates and with no warnings."""
        return Predictor(self.campaign.space, self.declared, self.groups, self.logged, self.history.y.dtype)

    def chance_of_failure(self, x: Any) -> Floats:
        """Predict the chance that a run fails, or gives nothing but a solver's code for a failure.

        Parameters
        ----------
        x : array_like of shape (points, inputs), DataFrame or mapping
            The points, in your units.

        Returns
        -------
        ndarray of shape (points,)
            The chances, from a classifier of the runs that have ended. They are 0 if no run has failed.
        """
        space = self.campaign.space
        points = checked_points(space, x)
        failures = self.failures()
        if failures is None:
            return np.zeros(len(points))
        (chances,) = in_blocks(lambda block: [failures.chance(space.for_model(block))], points)
        return chances

    def failures(self, outputs: Sequence[str] = ()) -> Failures | None:
        """Give the classifier of where runs fail.

        Parameters
        ----------
        outputs : sequence of str, optional
            Count a run as failed if it lacks any of these outputs too.

        Returns
        -------
        Failures or None
            None unless some runs have failed and some have not.
        """
        history = self.history
        lacks_one = ~np.isfinite(history.y[:, [self.outputs.index(name) for name in outputs]]).all(axis=1)
        has_ended = ~history.pending
        has_failed = (~history.informative | lacks_one)[has_ended]
        if has_failed.all() or not has_failed.any():
            return None
        key = has_failed.tobytes()
        if key not in self._failures:
            self._failures[key] = Failures(self.campaign.space.for_model(self.points[has_ended]), has_failed)
        return self._failures[key]

    @cached_property
    def suspects(self) -> list[SuspectRun]:
        """The runs whose values the model leaves out: codes for a failure, impossible values, and wild ones.

        Each has its run's `id`, the `output`, its `value`, and a `verdict`: "code", "impossible", "contradicted" by a
        run very near it, or "undecided" if it may be a real, narrow peak.
        """
        runs = self._all_runs
        found = [(int(runs.ids[row]), k, verdict) for row, k, verdict in runs.false_values()]
        for group in self.groups:
            assert group.rows is not None
            found += [(self.ids[group.rows[row]], group.columns[k], verdict) for row, k, verdict in group.suspects]
            found += [(run_id, group.columns[k], verdict) for run_id, k, verdict in group.cheaper_suspects]
        told = dict(zip(runs.ids.tolist(), runs.told.real, strict=True))
        return one_for_each_curve(
            SuspectRun(run_id, self.outputs[k], float(told[run_id][k]), verdict) for run_id, k, verdict in found
        )

    @cached_property
    def gradient_faults(self) -> list[str]:
        """What is wrong with the simulator's derivatives, in sentences. The model leaves those derivatives out."""
        return [fault for group in self.groups for fault in faults_in_words(self.campaign.space, group, self.ids)]

    def explored_points(self, outputs: Sequence[str] = ()) -> Values:
        """Give the points of the runs that speak for the model.

        Parameters
        ----------
        outputs : sequence of str, optional
            Take only the runs that have all of these. By default, those that have any output.

        Returns
        -------
        ndarray of shape (runs, inputs)
            The finest runs' points in your units, and then those of any cheaper runs on which the model rests.
        """
        columns = [self.outputs.index(name) for name in outputs]
        own = self.points[self.history.informative & np.isfinite(self.history.y[:, columns]).all(axis=1)]
        groups = [group for group in self.groups if not columns or set(columns) & set(group.columns)]
        if not groups or not all(group.follows_cheaper_runs for group in groups):
            return own
        ids = set.intersection(*(set(group.cheaper.ids) for group in groups if group.cheaper))
        return np.vstack([own, self._cheaper_runs.points[np.isin(self._cheaper_runs.ids, list(ids))]])

    def interval(self, x: Any, level: float = 0.95) -> tuple[Outputs, Outputs]:
        """Give a band that holds each output with a given probability. On a log scale it is not symmetric.

        Parameters
        ----------
        x : array_like of shape (points, inputs), DataFrame or mapping
            The points, in your units.
        level : float, default 0.95
            The probability, between 0 and 1.

        Returns
        -------
        low, high : ndarray of shape (points, outputs)
            The band's ends, in the outputs' units.
        """
        space = self.campaign.space
        low, high = in_blocks(
            lambda block: self.predictor.interval(space.for_model(block), level), checked_points(space, x)
        )
        return low, high

    def gradient(self, x: Any) -> Outputs:
        """Give the derivative of each predicted output by each input.

        Parameters
        ----------
        x : array_like of shape (points, inputs), DataFrame or mapping
            The points, in your units.

        Returns
        -------
        ndarray of shape (points, outputs, inputs)
            The derivatives, in the output's unit over the input's. NaN for a categorical input.
        """
        return self.predictor.gradient(checked_points(self.campaign.space, x))

    def run_noise(self, k: int) -> float:
        """Give the scatter of single runs about the mean response, where the problem or replicates reveal it.

        Parameters
        ----------
        k : int
            The output's position in `outputs`.

        Returns
        -------
        float
            A standard deviation on the model's scale, or 0 if nothing reveals any noise.
        """
        for group in self.groups:
            if k in group.columns:
                return group.run_noise(group.columns.index(k))
        return 0.0

    def in_units(self, values: Outputs) -> Outputs:
        """Take values from the model's scale back to the outputs' units, which undoes any logarithm.

        Parameters
        ----------
        values : ndarray of shape (..., outputs)
            Values on the model's scale.

        Returns
        -------
        ndarray of shape (..., outputs)
            The values in the outputs' units.
        """
        return self.predictor.in_units(values)

    def check(self) -> dict[str, Any] | None:
        """Estimate the model's error, or take the estimate from the campaign's record if that has it.

        Returns
        -------
        dict or None
            None with too few runs. Otherwise plain data, with these keys:

            - "outputs": each output's "rmse", "rrse" and "noise" by name, and whether they are of its "log".
            - "rmse", "rrse": the largest of those, which may belong to different outputs.
            - "by_output": every output's RMSE in order, or None where it has too few runs.
            - "rimse": the surrogate's own root integrated mean squared error, if it has one.
            - "runs", "fewest": the number of runs with any output, and with the rarest one. In the latter,
              gradients and cheaper runs that the model uses count as further runs.
            - "members": for each output, the weights of the models that the surrogate combines, if it does.
            - "suspects": the `suspects`, each as a dict.
            - "untried": by input, in words, the values that no run has. The errors allow for them.
            - "gradient_faults": the `gradient_faults`, if the problem has gradients.
            - "digest": a hash of the data.
        """
        runs_per_output = np.isfinite(self.history.y).sum(axis=0)
        if runs_per_output.max(initial=0) < 2:
            return None
        groups = [group for group in self.groups if group.can_be_assessed]
        if not groups:
            return None
        digest = self._digest()
        with self.campaign.store.reading() as transaction:
            recorded = [check for check in transaction.checks(self.name) if check["digest"] == digest]
        if recorded:
            return recorded[0]
        for group, part in progress.each(groups, 0, 0.5):
            with part:
                _ = group.surrogate
        with progress.part(0.5, 1):
            check = make_check(
                groups, self.declared, runs_per_output, self.runs, digest, self._errors_of_formulas(groups)
            )
        space = self.campaign.space
        tried = np.vstack([self.points[~self.history.pending], self.explored_points()])
        untried = untried_values(space, space.from_unit(self._unit_probes), tried)
        if space.derivatives:
            check["gradient_faults"] = self.gradient_faults
        return check | {"suspects": [suspect._asdict() for suspect in self.suspects], "untried": untried}

    def _errors_of_formulas(self, assessed: list[Group]) -> dict[int, dict[str, Any]]:
        """Return the errors of each formula whose parts can be assessed, by its position in `outputs`."""
        if not self.campaign.space.formulas.declared:
            return {}
        return errors_of_formulas(self.predictor, assessed, self._probes)

    def _digest(self) -> str:
        """Return a hash of the results, and of the version of doebench, since another may estimate otherwise."""
        runs = self._all_runs.rows(np.flatnonzero(np.isfinite(self._all_runs.told).any(axis=1)))
        data = self.campaign.space.for_model(runs.points).tobytes() + runs.told.tobytes()
        if self.campaign.space.fidelity:
            data += runs.levels.tobytes()
        further = [(output.min, output.max, output.formula) for output in self.declared]
        settings = repr((MODEL_VERSION, self.declared, further)).encode()
        return hashlib.sha256(data + settings).hexdigest()[:_DIGEST_LENGTH]


def _rows_to_fit(history: History) -> np.ndarray:
    """Return all rows of the history, in order, but only a fixed random sample of `MAX_FITTED` that are done."""
    done = np.flatnonzero(history.done)
    if len(done) <= MAX_FITTED:
        return np.arange(history.n)
    warn(f"The model is fitted to {MAX_FITTED:,} of the {len(done):,} runs.")
    sample = stream(0).permutation(done)[:MAX_FITTED]
    return np.sort([*np.flatnonzero(~history.done), *sample])
