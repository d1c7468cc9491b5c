"""One small tanh network, trained by Levenberg-Marquardt with Bayesian regularisation (MacKay; Foresee and Hagan)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg import lapack

from designs.support.arrays import Floats
from designs.surrogates.polynomial import leave_one_out_errors

_FIRST_DECAY = 1e-4
_FIRST_DAMPING = 1e-2
_LEAST_DAMPING = 1e-12
# If no step lowers the loss at this damping, training has converged.
_MOST_DAMPING = 1e8
# Training also stops once this many epochs have gained less than a hundredth.
_PATIENCE = 30
# The Bayesian rule would shrink an untrained network to nothing, so it starts late.
_FIRST_DECAY_UPDATE = 20
_EPOCHS_BETWEEN_DECAY_UPDATES = 5


class Perceptron:
    """A multilayer perceptron with tanh units and one linear output.

    Parameters
    ----------
    sizes : tuple of int
        The width of each layer, from the inputs to the output.
    weights : ndarray
        All weights in one vector: each layer's matrix in turn, whose last row is its bias.
    decay : float
        The weight decay from which training starts.
    """

    def __init__(self, sizes: tuple[int, ...], weights: Floats, decay: float) -> None:
        self.sizes = sizes
        self.weights = weights
        self.decay = decay
        # After training, the leave-one-out errors of the network's linearisation.
        self.errors = np.empty(0)

    @classmethod
    def random(cls, sizes: tuple[int, ...], rng: np.random.Generator) -> "Perceptron":
        """Draw weights after Nguyen and Widrow: the first layer's units are steep enough to share out the box."""
        layers = [rng.normal(0, 0.7 / inputs**0.5, (inputs + 1, outputs)) for inputs, outputs in pairwise(sizes)]
        d, first_width = sizes[:2]
        steepness = 0.7 * first_width ** (1 / d)
        first = layers[0]
        first[:-1] *= steepness / np.linalg.norm(first[:-1], axis=0)
        first[-1] = rng.uniform(-steepness, steepness, first_width)
        return cls(sizes, np.concatenate([layer.ravel() for layer in layers]), _FIRST_DECAY)

    @property
    def typical_error(self) -> float:
        """The mean absolute leave-one-out error.

        The linearisation overstates a few errors many times over, and those would rule a mean square.
        """
        return float(np.abs(self.errors).mean())

    def predict(self, x: Floats) -> Floats:
        """Return the network's output at points of the unit cube."""
        return self._output(x, self.weights)

    def gradient(self, x: Floats) -> Floats:
        """Return the output's derivatives by the inputs, shaped like x."""
        layers, activations = self._forward(x, self.weights)
        delta = np.ones((len(x), 1)) @ layers[-1][:-1].T
        for layer, activation in zip(layers[-2::-1], activations[-2:0:-1], strict=True):
            delta = (delta * (1 - activation**2)) @ layer[:-1].T
        return 2 * delta

    def traced(self, columns: Sequence[Any]) -> Any:
        """Return the output from each input's column, by elementwise operations that the exports can trace."""
        layers, _ = self._forward(np.empty((0, len(columns))), self.weights)
        units = [2 * column - 1 for column in columns]
        for layer in layers:
            totals = [bias + sum(map(np.multiply, weights, units)) for *weights, bias in layer.T]
            units = [np.tanh(total) for total in totals]
        return totals[0]

    def _output(self, x: Floats, weights: Floats) -> Floats:
        _, activations = self._forward(x, weights)
        return activations[-1][:, 0]

    def _forward(self, x: Floats, weights: Floats) -> tuple[list[Floats], list[Floats]]:
        """Return each layer's matrix, and the activations from the inputs to the output."""
        layers = []
        activations = [2 * x - 1]
        start = 0
        for inputs, outputs in pairwise(self.sizes):
            end = start + (inputs + 1) * outputs
            layer = weights[start:end].reshape(inputs + 1, outputs)
            total = activations[-1] @ layer[:-1] + layer[-1]
            is_output_layer = end == len(weights)
            layers.append(layer)
            activations.append(total if is_output_layer else np.tanh(total))
            start = end
        return layers, activations

    def jacobian(self, x: Floats) -> Floats:
        """Return the output's derivatives by backpropagation, with shape (weights, points)."""
        layers, activations = self._forward(x, self.weights)
        jacobian = np.empty((len(self.weights), len(x)))
        # The output's derivative with respect to the summed input of each unit in the layer.
        delta = np.ones((1, len(x)))
        end = len(self.weights)
        for layer, activation in zip(reversed(layers), reversed(activations[:-1]), strict=True):
            start = end - layer.size
            block = jacobian[start:end].reshape(*layer.shape, len(x))
            layer_inputs = np.ascontiguousarray(activation.T)
            np.multiply(layer_inputs[:, None], delta, out=block[:-1])
            block[-1] = delta
            delta = layer[:-1] @ delta * (1 - layer_inputs**2)
            end = start
        return jacobian

    def train(self, x: Floats, y: Floats, epochs: int, fixed_decay: float | None) -> None:
        """Minimise Σ residual² + decay · Σ weight². Without a fixed decay, the Bayesian rule chooses it."""
        self.decay = fixed_decay or self.decay
        damping = _FIRST_DAMPING
        residuals = y - self.predict(x)
        losses = []
        for epoch in range(epochs):
            jacobian = self.jacobian(x)
            normal = jacobian @ jacobian.T
            update_is_due = epoch >= _FIRST_DECAY_UPDATE and epoch % _EPOCHS_BETWEEN_DECAY_UPDATES == 0
            if fixed_decay is None and update_is_due:
                self._update_decay(normal, residuals)
            loss = self._loss(residuals, self.weights)
            downhill = jacobian @ residuals - self.decay * self.weights

            # Levenberg-Marquardt: raise the damping until a step lowers the loss.
            while damping < _MOST_DAMPING:
                step, _ = lapack.dpotrs(_cholesky(normal, self.decay + damping), downhill, lower=True)
                trial_weights = self.weights + step
                trial_residuals = y - self._output(x, trial_weights)
                if self._loss(trial_residuals, trial_weights) < loss:
                    self.weights = trial_weights
                    residuals = trial_residuals
                    damping = max(damping / 3, _LEAST_DAMPING)
                    break
                damping *= 4

            losses.append(loss)
            has_stalled = epoch > 2 * _PATIENCE and abs(losses[-_PATIENCE] - loss) < 0.01 * loss
            if damping >= _MOST_DAMPING or has_stalled:
                break
        self.errors = leave_one_out_errors(residuals, self._leverage(x))

    def _loss(self, residuals: Floats, weights: Floats) -> float:
        return float(residuals @ residuals + self.decay * weights @ weights)

    def _update_decay(self, normal: Floats, residuals: Floats) -> None:
        """Move the decay towards the ratio α/β of MacKay's evidence framework, by a limited factor."""
        inverse_factor, _ = lapack.dtrtri(_cholesky(normal, self.decay), lower=True)
        effective_parameters = len(normal) - self.decay * (inverse_factor**2).sum()
        noise_variance = residuals @ residuals / max(len(residuals) - effective_parameters, 1)
        wanted = effective_parameters * noise_variance / (self.weights @ self.weights)
        lowest = max(self.decay / 5, 1e-11)
        highest = min(3 * self.decay, 1e3)
        self.decay = float(np.clip(wanted, lowest, highest))

    def _leverage(self, x: Floats) -> Floats:
        """Return each point's leverage in the ridge regression that linearises the network."""
        jacobian = self.jacobian(x)
        whitened, _ = lapack.dtrtrs(_cholesky(jacobian @ jacobian.T, self.decay), jacobian, lower=True)
        return (whitened**2).sum(axis=0)


def _cholesky(normal: Floats, ridge: float) -> Floats:
    """Return the lower Cholesky factor of normal + ridge · I. The ridge is raised tenfold until there is one."""
    while True:
        matrix = normal.copy()
        matrix.flat[:: len(normal) + 1] += ridge
        factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
        if not failed:
            return factor
        ridge *= 10
