"""`Emulator`: the model that users fit. It checks and prepares the outputs, and fits a stack of members to each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from designs.space.codes import codes_in
from designs.support import progress
from designs.support.arrays import Floats, Mask
from designs.support.errors import DesignError, listed, warn
from designs.support.frames import as_numbers, check_same_rows
from designs.surrogates.capital_x import also_capital_x
from designs.surrogates.emulator.basis import Basis, are_related
from designs.surrogates.emulator.basis_surrogate import BasisSurrogate
from designs.surrogates.emulator.emulator_posterior import EmulatorPosterior
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.screened import Screened
from designs.surrogates.emulator.single_output import fit_stack
from designs.surrogates.emulator.structure import Fitter
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.wild_curves import wild_curves, with_stand_ins
from designs.surrogates.emulator.wild_runs import Verdict, WildRun, without_codes
from designs.surrogates.fits import Constant, Fit
from designs.surrogates.posterior import Posterior

# More real columns than this share a reduced basis, if they are related.
MOST_SEPARATE = 8
# Components after so many carry little, and get ordinary Kriging alone.
_FULLY_FITTED_COMPONENTS = 8
# A component is searched for wild runs if its deviation is at least this share of the first's.
_SCREENED_COMPONENT = 0.1
# In variances of the output. It keeps the weight of a run without noise finite.
_LEAST_NOISE_VARIANCE = 1e-14


class Suspect(NamedTuple):
    """A run that the emulator has left out of some outputs' fit, because the other runs cannot explain its value."""

    # Its row in the x and y that were fitted.
    row: int
    # The columns of y that do without it.
    outputs: tuple[int, ...]
    # "code": the value is so far beyond the rest that it must be a solver's code, such as 1e20.
    # "contradicted": a run very near it, or a replicate, has an ordinary value.
    # "undecided": it may be a real, narrow peak, and only a run near it can tell.
    verdict: Verdict


class _FitOptions(NamedTuple):
    """The further arguments of `Emulator.fit`, which `Surrogate.fit` does not pass on."""

    noise: ArrayLike | None
    found: list[Any] | None


@dataclass(eq=False)
class Emulator(BasisSurrogate):
    """A weighted mean of ordinary Kriging and richer Gaussian processes.

    Those learn a power of the output, a warp of each input, a linear trend, how additive the function is, and a
    ridge's direction. A sparse polynomial chaos and a small network join them where cross-validation favours it. An
    output that jumps gets a model on each side, and a wild run is left out: see `suspects_`. More than eight outputs
    that move together, such as the points of a curve, are modelled through their principal components. It fits up to
    5,000 points.

    Parameters
    ----------
    log : bool or sequence of bool, default False
        Whether to model the logarithm of all outputs, or of each one. Those must be positive. Otherwise the scale of
        an output is learnt.

    See Also
    --------
    Kriging : Ordinary Kriging alone, which is several times faster to fit.

    Examples
    --------
    This output spans six decades, and there is no need to take its logarithm.

    >>> x = np.linspace(1, 100, 12)[:, None]
    >>> model = Emulator().fit(x, x[:, 0] ** -3)
    >>> print(f"{model.predict([[50.0]])[0]:.1e}")
    8.0e-06
    >>> low, high = model.interval([[50.0]], 0.95)
    >>> bool(0 < low[0] < high[0])
    True
    """

    has_std = True
    max_points = 5000

    log: bool | Sequence[bool] = False

    @also_capital_x
    def fit(self, x: Any, y: Any, noise: ArrayLike | None = None, found: list[Any] | None = None) -> Self:
        """Fit the model to the runs.

        Parameters
        ----------
        x : array_like or DataFrame of shape (n, inputs)
            The points, in any units. They may repeat. If the columns have names, later calls go by those.
        y : array_like or DataFrame of shape (n,) or (n, outputs)
            The outputs, real or complex.
        noise : float or array_like, optional
            The standard deviation of the runs' noise in the units of y, if it is known: one number, one for each run,
            one for each output, or an array shaped like y. Bands are then those of the mean response.
        found : list, optional
            The `found_` of an earlier fit to the same or similar runs. It spares the search for hyperparameters.

        Returns
        -------
        Emulator
            This model, fitted.

        Raises
        ------
        DesignError
            If the shapes do not agree, a value is not finite, a noise is negative, there are too many points, or an
            output that `log` marks is not positive.

        Warns
        -----
        DesignWarning
            If it leaves out a wild run.
        """
        check_same_rows(x, noise)
        self._options = _FitOptions(noise, found)
        try:
            super().fit(x, y)
        finally:
            del self._options
        rows = sorted({suspect.row for suspect in self.suspects_})
        if rows:
            warn(f"The emulator leaves out row {listed(rows)}, which the other runs cannot explain. See `suspects_`.")
        return self

    @property
    def suspects_(self) -> list[Suspect]:
        """The runs that the fit has left out as wild, each with its `row`, its `outputs` and a `verdict`.

        The verdict is "code" for a value such as 1e20, and "contradicted" if a run very near it has an ordinary value.
        It is "undecided" if the run may be a real, narrow peak.
        """
        self._require_fit()
        count = self._outputs[0].size
        suspects: dict[tuple[int, tuple[int, ...]], Suspect] = {}
        # An earlier release's pickle has no verdicts.
        for k, verdicts in enumerate(getattr(self, "_verdicts", ())):
            # A complex output has two real columns.
            outputs = tuple(range(count)) if self.basis_ else (k * count // len(self._verdicts),)
            suspects |= {(row, outputs): Suspect(row, outputs, verdict) for row, verdict in verdicts.items()}
        return sorted(suspects.values())

    @property
    def members_(self) -> list[dict[str, float]]:
        """For each real output or principal component, the weight of each member by its name."""
        self._require_fit()
        return [fit.weights_by_name if isinstance(fit, OutputEmulator) else {"constant": 1.0} for fit in self.fits_]

    @property
    def found_(self) -> list[Any]:
        """The members and their hyperparameters, as data that JSON can hold and that `fit` takes as `found`."""
        self._require_fit()
        return [fit.describe() if isinstance(fit, OutputEmulator) else [] for fit in self.fits_]

    @property
    def noise_(self) -> Floats:
        """Each output's noise, as a run's standard deviation. Without replicates, it includes unresolved detail."""
        self._require_fit()
        standardised = np.array([self._standardised_noise(fit) for fit in self.fits_])
        noise = (standardised * self._std)[None]
        if self.basis_:
            typical_slopes = np.sqrt(np.mean(self.basis_.slopes(self._point_means) ** 2, axis=0))
            noise = self.basis_.modelled_std(noise) * typical_slopes
        return np.abs(self._shaped_like_y(noise))[0]

    def noise_at(self, x: ArrayLike) -> Floats:
        """Return the standard deviation of a run's noise at points, which may vary over the inputs.

        Parameters
        ----------
        x : array_like or DataFrame of shape (m, d)
            The points, in the units of the fit.

        Returns
        -------
        ndarray of shape (m,) or (m, outputs)
            In the units of y. Without replicates, it includes unresolved detail. Where the noise was given, it is the
            root mean square of what was given.
        """
        scaled = self._checked(x)
        stds = [
            fit.noise_at(scaled)
            if isinstance(fit, OutputEmulator)
            else np.full(len(scaled), self._standardised_noise(fit))
            for fit in self.fits_
        ]
        means = self._from_each_fit("predict", scaled)
        return np.abs(self._shaped_like_y(self._stds_of_columns(means, np.column_stack(stds))))

    def _standardised_noise(self, fit: Fit) -> float:
        if isinstance(fit, OutputEmulator):
            return fit.noise_std
        assert isinstance(fit, Constant)
        # Its standard error is that of the mean of all runs.
        return fit.standard_error * len(self._group) ** 0.5

    def posterior(self) -> Posterior:
        """Return the fitted model as a `Posterior`, which also draws random functions and plans further runs."""
        self._require_fit()
        return EmulatorPosterior(self, lambda: self.noise_)

    def fit_output(self, x: Floats, y: Floats, previous: Any) -> Fit:
        """Fit one standardised output, as a contender of `Auto` does. `fit` itself does not go through here.

        Parameters
        ----------
        x : ndarray of shape (n, d)
            Distinct points in the unit cube.
        y : ndarray of shape (n,)
            The standardised output.
        previous : Fit or None
            Not used: the emulator has no warm start.

        Returns
        -------
        Fit
            The fit.
        """
        return fit_stack(TrainingData(x, y, np.ones(len(x), dtype=int)), 0.0)

    def _fit_columns(self, x: Floats, columns: Floats, last: list[Fit]) -> list[Fit]:
        """Fit each real column of the outputs, or each of their principal components."""
        log = self._logged_columns(columns)
        variances = self._noise_variances(self._options.noise)
        is_code = codes_in(columns)
        columns = without_codes(columns, is_code)
        self.basis_ = None
        # For each real column, or once for a basis: why each wild run is left out.
        self._verdicts: list[dict[int, Verdict]] = [_as_codes(column) for column in is_code.T]
        if columns.shape[1] > MOST_SEPARATE and variances is None and are_related(columns):
            columns = self._fit_basis(x[self._group], columns, log, np.any(is_code, axis=1))
            log = np.zeros(columns.shape[1], dtype=bool)
        self._summarise(columns)

        found = self._options.found
        if not found or len(found) != columns.shape[1]:
            found = [[]] * columns.shape[1]
        fits = []
        for k, part in progress.each(range(columns.shape[1])):
            run_variances = None if variances is None else variances[:, k]
            with part:
                fits.append(self._fit_real_column(x, k, columns[:, k], log[k], run_variances, found[k]))
        return fits

    def _fit_basis(self, x: Floats, curves: Floats, log: Mask, has_code: Mask) -> Floats:
        """Find the principal components of the runs that are not wild, and return all runs' scores."""
        rows = np.flatnonzero(~has_code)
        with progress.listening(None):
            wild = wild_curves(x[rows], curves[rows]) if len(rows) else {}
        self._verdicts = [_as_codes(has_code) | {int(rows[row]): verdict for row, verdict in wild.items()}]
        is_wild = np.isin(np.arange(len(x)), list(self._verdicts[0]))
        self.basis_, scores = Basis.fit(x, with_stand_ins(x, curves, is_wild), log)
        return scores

    def _fit_real_column(self, x: Floats, k: int, runs: Floats, log: bool, variances: Floats | None, found: Any) -> Fit:
        """Fit column k, whose runs may have known noise variances, and whose members may have been found before.

        The runs that its `_verdicts` name are left out, and those that the fit leaves out are added to it.
        So a run that is wild in one component of a curve is left out of the later ones.
        """
        # This comes first, since `_repeats` makes the spread of runs that differ the column's deviation.
        varies = self._std[k] > 0
        repeats = self._repeats(k, runs)
        if not varies:
            variance_of_mean = repeats.variance / len(runs) if repeats else 0.0
            return Constant(len(x), np.sqrt(variance_of_mean))

        unit = self._std[k]
        counts = np.bincount(self._group)
        row_of_run = self._group
        if variances is not None and variances.any():
            data = self._precision_weighted(x, runs, variances, unit)
        elif repeats:
            point_after_point = np.argsort(self._group, kind="stable")
            row_of_run = np.argsort(point_after_point)
            data = TrainingData(x, runs[point_after_point] / unit, counts)
        else:
            data = TrainingData(x, self._point_means[:, k] / unit, np.ones_like(counts))

        verdicts = self._verdicts[0 if self.basis_ else k]
        known = {WildRun(int(row_of_run[run]), verdict) for run, verdict in verdicts.items()}
        is_minor = self.basis_ is not None and k >= _FULLY_FITTED_COMPONENTS
        screens = self.basis_ is None or (unit > _SCREENED_COMPONENT * self._std[0] and not is_minor)
        fit = Fitter(self._mean[k] / unit, log, plain=is_minor, screens=screens).fit(data, found, sorted(known))
        for row, verdict in fit.wild_runs if isinstance(fit, Screened) else ():
            verdicts |= dict.fromkeys(np.flatnonzero(row_of_run == row).tolist(), verdict)
        return fit

    def _precision_weighted(self, x: Floats, runs: Floats, variances: Floats, unit: float) -> TrainingData:
        """Merge each point's runs into their mean, weighted by one over their known variances."""
        precisions = 1 / (variances / unit**2 + _LEAST_NOISE_VARIANCE)
        total_precisions = np.bincount(self._group, precisions)
        means = np.bincount(self._group, precisions * runs / unit) / total_precisions
        return TrainingData(x, means, np.ones(len(x), dtype=int), 1 / total_precisions)

    def _logged_columns(self, columns: Floats) -> Mask:
        """Check `log`, and return whether each real column's logarithm is modelled."""
        outputs = self._outputs.reshape(len(columns), -1)
        log = np.asarray(self.log)
        if log.dtype != bool or log.shape not in ((), outputs.shape[1:]):
            raise DesignError(f"log must be True, False, or one of them for each of the {outputs.shape[1]} outputs.")
        has_no_logarithm = log & ((outputs.real <= 0) | (outputs.imag != 0))
        if has_no_logarithm.any():
            row, k = np.argwhere(has_no_logarithm)[0]
            raise DesignError(
                f"Only a positive output has a logarithm, but row {row} has {outputs[row, k]}. "
                "Set log to False for that output, or leave the run out."
            )
        # Among complex outputs, only a real part has a logarithm.
        columns_per_output = columns.shape[1] // outputs.shape[1]
        logged = np.zeros(columns.shape[1], dtype=bool)
        logged[::columns_per_output] = log
        return logged

    def _noise_variances(self, noise: ArrayLike | None) -> Floats | None:
        """Check `noise`, and return its variance for each run and real column."""
        if noise is None:
            return None
        outputs = self._outputs.reshape(len(self._outputs), -1)
        try:
            stds = as_numbers(noise)
            if stds.shape == (len(outputs),):
                stds = stds[:, None]
            stds = np.broadcast_to(stds, outputs.shape)
        except (TypeError, ValueError):
            raise DesignError(
                "noise must be one number, one for each run, one for each output, "
                f"or an array shaped like y, {self._outputs.shape}."
            ) from None
        if np.iscomplexobj(stds) or not (np.isfinite(stds) & (stds >= 0)).all():
            raise DesignError("noise is a standard deviation, so it must be finite and at least 0.")
        if np.iscomplexobj(outputs):
            # The two parts of a complex output share it.
            return np.repeat(stds**2 / 2, 2, axis=1)
        return stds**2


def _as_codes(is_code: Mask) -> dict[int, Verdict]:
    """Return the verdict "code" by the row of each marked run."""
    return dict.fromkeys(np.flatnonzero(is_code).tolist(), "code")
