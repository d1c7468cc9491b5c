"""The model of one output: a weighted mean of members, with its uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.emulator.forms import Form
from designs.surrogates.emulator.gradient_faults import Fault
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.member_kinds import form_from, member_of
from designs.surrogates.emulator.output_emulator import OutputEmulator
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.posterior import WeightedProcess
from designs.surrogates.scaled_distances import weighted_squares

# In standard deviations. A leave-one-out error counts as at most this large, so that one wild run cannot widen all the
# bands without limit; and as at most the second where it only says how hard the function is near that run.
_MAX_CALIBRATING_ERROR = 6
_MAX_STANDARDISED_ERROR = 1e3
# Fewer replicates say less about the noise than the likelihood, which also sees how smooth the means are.
_FEWEST_REPLICATES = 10


@dataclass(frozen=True)
class Choice:
    """All that the search finds out about a member. With the runs, it gives the member back.

    Attributes
    ----------
    form : Form
        The member's structure.
    parameters : ndarray
        Its vector of hyperparameters.
    weight : float
        Its weight in the stack.
    leverage : float
        The share by which the uncertainty of its hyperparameters raises its errors.
    margin : float
        The factor by which its bands widen further, since the size of its errors is itself uncertain.
    """

    form: Form
    parameters: Floats
    weight: float
    leverage: float
    margin: float = 1.0

    def describe(self) -> list[Any]:
        """Return the choice as data that JSON can hold, as campaign files store it."""
        margin = [] if self.margin == 1 else [self.margin]
        return [self.form.describe(), self.parameters.tolist(), float(self.weight), self.leverage, *margin]

    @classmethod
    def from_description(cls, description: list[Any]) -> "Choice":
        """Return the choice that `describe` gave this for."""
        form, parameters, *numbers = description
        return cls(form_from(form), np.array(parameters), *numbers)


class Mixture(NamedTuple):
    """The members' predictions at some points, combined."""

    mean: Floats
    # The weighted mean of the members' own standard deviations.
    own_std: Floats
    # The same, with their disagreement.
    total_std: Floats


class Stack(OutputEmulator):
    """A weighted mean of members.

    Its standard deviation has four parts: each member's posterior variance; the uncertainty of that member's
    hyperparameters; the members' disagreement; and a factor that calibrates the whole on the leave-one-out errors.

    Parameters
    ----------
    data : TrainingData
        The runs, as the standardised output plus `offset`. A transform needs to know where the true zero is.
    choices : list of Choice
        The members, from `model_selection.choose`.
    offset : float
        What is taken off the members' predictions again.
    faults : sequence of Fault, optional
        What was found wrong with the simulator's gradients. `data` is already without those.
    """

    def __init__(self, data: TrainingData, choices: list[Choice], offset: float, faults: Sequence[Fault] = ()) -> None:
        super().__init__(data, offset)
        self.faults = tuple(faults)
        self.choices = choices
        self.members = [member_of(choice.form, choice.parameters, data) for choice in choices]
        self.weights = np.array([choice.weight for choice in choices])

    def describe(self) -> Any:
        members = [choice.describe() for choice in self.choices]
        further: dict[str, Any] = {}
        if self.data.noise_shape is not None:
            further["noise_shape"] = self.data.noise_shape.describe()
        if self.faults:
            further["faults"] = [fault.describe() for fault in self.faults]
        return {"members": members, **further} if further else members

    def stacks(self) -> list["Stack"]:
        return [self]

    @property
    def weights_by_name(self) -> dict[str, float]:
        """The weight of each member, by the name of its form."""
        return {choice.form.name: float(choice.weight) for choice in self.choices}

    @property
    def heaviest(self) -> Member:
        """The member with the largest weight."""
        return self.members[int(self.weights.argmax())]

    @property
    def noise_std(self) -> float:
        """The root mean square of a run's noise: as given, from replicates, or else from the members' nuggets."""
        data = self.data
        if data.noise is not None:
            return float(np.sqrt(data.noise.mean()))
        if data.replicates >= _FEWEST_REPLICATES:
            deviations = data.deviations(data.y)
            return float(np.sqrt(deviations @ deviations / data.replicates))
        return float(np.sqrt(np.mean(self._learnt_noise(self.x, [member.z for member in self.members]) ** 2)))

    def noise_at(self, x: Floats) -> Floats:
        if self.data.noise is not None:
            return np.full(len(x), self.noise_std)
        return self._learnt_noise(x, [member.latent_mean(x) for member in self.members])

    def _learnt_noise(self, x: Floats, latent_means: list[Floats]) -> Floats:
        """Return the members' noise in the output's units, at points where these are their latent means."""
        stds = [member.noise_std * member.output(z)[1] for member, z in zip(self.members, latent_means, strict=True)]
        return self.weights @ np.abs(stds) * np.sqrt(self.data.relative_noise_at(x))

    def unresolved_variance(self, member: Member) -> float:
        """Return the latent variance that a member's nugget adds to its error, where its noise is typical.

        Without replicates or given noise, a nugget may as well be detail that the model cannot resolve.
        """
        return 0.0 if self.knows_noise else member.noise_std**2

    # Predictions

    def predict(self, x: Floats) -> Floats:
        predictions = [member.prediction(member.latent_mean(x))[0] for member in self.members]
        return self.weights @ predictions - self.offset

    def gradient(self, x: Floats) -> Floats:
        gradients = []
        for member in self.members:
            _, slopes = member.prediction(member.latent_mean(x))
            gradients.append(slopes[:, None] * member.latent_gradient(x))
        return np.tensordot(self.weights, gradients, 1)

    def std(self, x: Floats) -> Floats:
        return self.predict_with_std(x)[:, 1]

    def predict_with_std(self, x: Floats) -> Floats:
        mixture = self.mixture(self._latent(x))
        return np.column_stack([mixture.mean - self.offset, self.calibration * mixture.total_std])

    def interval(self, x: Floats, deviations: float) -> Floats:
        """Return the lower and the upper end of a band of so many standard deviations, a row a point.

        Each member's band is taken in its own transform, and widened to make up for their disagreement.
        """
        latent = self._latent(x)
        mixture = self.mixture(latent)
        own_deviations = deviations * self.calibration * mixture.total_std / np.maximum(mixture.own_std, 1e-300)
        ends = np.zeros((2, len(x)))
        for choice, member, (mean, variance) in zip(self.choices, self.members, latent, strict=True):
            half_width = own_deviations * (1 + choice.leverage) * np.sqrt(variance)
            prediction, _ = member.prediction(mean)
            below, _ = member.output(mean - half_width)
            above, _ = member.output(mean + half_width)
            # A prediction that has levelled off must still lie within its band.
            low, _, high = np.sort([prediction, below, above], axis=0)
            ends += choice.weight * np.array([low, high])
        return ends.T - self.offset

    def _latent(self, x: Floats) -> list[tuple[Floats, Floats]]:
        """Return each member's latent mean and variance, with any unresolved detail."""
        relative_noise = self.data.relative_noise_at(x)
        latent = []
        for member in self.members:
            mean, variance = member.latent(x, with_variance=True)
            latent.append((mean, variance + self.unresolved_variance(member) * relative_noise))
        return latent

    def mixture(self, latent: Sequence[tuple[Floats, Floats]]) -> Mixture:
        """Combine each member's latent mean and variance at some points, in the units of `data`."""
        predictions = []
        own_std = np.zeros(len(latent[0][0]))
        for choice, member, (mean, variance) in zip(self.choices, self.members, latent, strict=True):
            prediction, _ = member.prediction(mean)
            predictions.append(prediction)
            # A quarter of the width of a band of two deviations: the inverse transform may be flat just at the mean.
            half_width = 2 * (1 + choice.leverage) * np.sqrt(variance)
            (low, high), _ = member.output(np.array([mean - half_width, mean + half_width]))
            own_std += choice.weight * (np.maximum(high, prediction) - np.minimum(low, prediction)) / 4
        mean = self.weights @ predictions
        disagreement = self.weights @ np.square(np.array(predictions) - mean)
        return Mixture(mean, own_std, np.sqrt(np.square(own_std) + disagreement))

    # Leave-one-out errors

    @cached_property
    def errors_and_stds(self) -> tuple[Floats, Floats]:
        """Each point's leave-one-out error, and the standard deviation that this should have."""
        latent = [
            member.leave_one_out(choice.leverage) for member, choice in zip(self.members, self.choices, strict=True)
        ]
        mixture = self.mixture(latent)
        return self.data.means(self.data.y) - mixture.mean, mixture.total_std

    def leave_one_out(self) -> Floats:
        errors, _ = self.errors_and_stds
        return errors

    @cached_property
    def calibration(self) -> float:
        """The factor by which bands are widened, which is at least 1.

        They widen by the members' margins, and where the leave-one-out errors are larger than they should be.
        """
        standardised = self._standardised_errors(_MAX_CALIBRATING_ERROR)
        of_errors = max(float(np.sqrt(np.mean(standardised**2))), 1.0)
        return float(of_errors * (self.weights @ [choice.margin for choice in self.choices]))

    def _standardised_errors(self, limit: float) -> Floats:
        """Return the size of each leave-one-out error in standard deviations, up to a limit."""
        errors, stds = self.errors_and_stds
        return np.minimum(np.abs(errors), limit * stds) / np.maximum(stds, 1e-300)

    # The rest of `OutputPosterior`, where these methods are described. Distances are those of the heaviest member.

    def squared_standardised_errors(self) -> Floats:
        return np.square(self._standardised_errors(_MAX_STANDARDISED_ERROR))

    def squared_distances(self, a: Floats, b: Floats) -> Floats:
        squares = weighted_squares(self.heaviest.features(a), self.heaviest.features(b), self._feature_weights())
        return squares + 1e-12 * self._feature_variances().max()

    def effective_dimension(self) -> float:
        variances = self._feature_variances()
        return variances.sum() ** 2 / (variances**2).sum()

    def _feature_weights(self) -> Floats:
        """Return how much each feature counts in a distance. In an ANOVA product, that is its input's weight."""
        covariance = self.heaviest.covariance
        if covariance.anova_weights is not None:
            return covariance.anova_weights
        d = len(covariance.theta)
        return np.ones(d if covariance.ridge is None else d + 1)

    def _feature_variances(self) -> Floats:
        """Return each feature's weighted variance over the runs."""
        return self._feature_weights() * self.heaviest.features(self.x).var(axis=0)

    def without_last_run(self) -> "Stack":
        return Stack(self.data.rows(np.arange(len(self.x) - 1)), self.choices, self.offset, self.faults)

    def latent_processes(self, limit: int) -> list[WeightedProcess]:
        order = np.argsort(-self.weights, kind="stable")
        return [WeightedProcess(self.weights[k], self.members[k]) for k in order[:limit]]
