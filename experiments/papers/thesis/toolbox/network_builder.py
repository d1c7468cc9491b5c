"""The genetic search among neural networks of section 3.7.4.2, with the toolbox's population and operators.

Each network is trained on the samples, and judged on the test set. The population goes on from one search to the next.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.perceptron import Perceptron
from experiments.papers.thesis.toolbox.builders import COMPARED_MODELS, Builder, TestSample

# A generation is the best network so far, so many children of crossover, and mutants.
_POPULATION = 10
_CROSSOVER_CHILDREN = 6
# A search ends after so many generations without a better network.
_STALL = 4
# A mutation adds so many units to a layer, at least and at most.
_FEWEST_NEW_UNITS = -2
_MOST_NEW_UNITS = 3
# Of each weight that a child inherits, and of a new unit's weights.
_JITTER = 0.05
# A network that only has to follow one more batch gets this share of the epochs.
_SHARE_OF_EPOCHS_TO_REFIT = 0.25


class Training(NamedTuple):
    """The hidden layers that a search starts from, the most epochs, and the weight decay, or None for MacKay's."""

    layers: tuple[int, ...]
    epochs: int
    decay: float | None


# The thesis's M-ANN: Levenberg-Marquardt with Bayesian regularisation.
MATLAB = Training(layers=(3, 3), epochs=300, decay=None)
# Its N-ANN, the toolbox NNSYSID: one hidden layer and plain Levenberg-Marquardt. We leave out its pruning.
NNSYSID = Training(layers=(10,), epochs=500, decay=1e-9)


class _Network(NamedTuple):
    """A trained network of the output less `centre`, over `scale`."""

    perceptron: Perceptron
    centre: float
    scale: float

    def predict(self, x: Floats) -> Floats:
        return self.centre + self.scale * self.perceptron.predict(x)


class NetworkBuilder(Builder):
    """The genetic search, with at most `generations` for each new set of samples."""

    def __init__(self, training: Training, generations: int, test: TestSample, rng: np.random.Generator) -> None:
        self._training = training
        self._generations = generations
        self._test = test
        self._rng = rng
        # The fittest first.
        self._population: list[_Network] = []
        self.best = []

    def search(self, x: Floats, y: Floats) -> None:
        if self._population:
            self.refit(x, y)
        else:
            first = [self._random(self._mutated(self._training.layers), x.shape[1]) for _ in range(_POPULATION)]
            self._keep([self._trained(perceptron, x, y, self._training.epochs) for perceptron in first])
        generations_without_gain = 0
        for _ in range(self._generations):
            elite = self._population[0]
            children = [self._crossover(self._parent(), self._parent()) for _ in range(_CROSSOVER_CHILDREN)]
            children += [self._mutant(self._parent()) for _ in range(_POPULATION - 1 - _CROSSOVER_CHILDREN)]
            self._keep([elite, *(self._trained(child, x, y, self._training.epochs) for child in children)])
            generations_without_gain = generations_without_gain + 1 if self._population[0] is elite else 0
            if generations_without_gain == _STALL:
                break

    def refit(self, x: Floats, y: Floats) -> None:
        epochs = int(_SHARE_OF_EPOCHS_TO_REFIT * self._training.epochs)
        fittest = [self._trained(_rescaled(network, y), x, y, epochs) for network in self._population[:COMPARED_MODELS]]
        # The others are only parents. They keep their places, and their children are trained on the new samples.
        self._population[:COMPARED_MODELS] = self._ranked(fittest)
        self.best = list(self._population[:COMPARED_MODELS])

    def _trained(self, perceptron: Perceptron, x: Floats, y: Floats, epochs: int) -> _Network:
        centre, scale = _centre_and_scale(y)
        perceptron.train(x, (y - centre) / scale, epochs, self._training.decay)
        return _Network(perceptron, centre, scale)

    def _ranked(self, networks: list[_Network]) -> list[_Network]:
        return sorted(networks, key=lambda network: self._test.error_of(network.predict(self._test.x)))

    def _keep(self, networks: list[_Network]) -> None:
        self._population = self._ranked(networks)
        self.best = list(self._population[:COMPARED_MODELS])

    # The genetic operators

    def _parent(self) -> Perceptron:
        """Choose a network with a chance of one over the square root of its rank, as MATLAB does."""
        weights = np.arange(1, _POPULATION + 1) ** -0.5
        return self._population[self._rng.choice(_POPULATION, p=weights / weights.sum())].perceptron

    def _crossover(self, one: Perceptron, other: Perceptron) -> Perceptron:
        """Return a child with some weights of each parent if their shapes agree, or else a layer's size of each."""
        if one.sizes == other.sizes:
            cut = self._rng.integers(1, len(one.weights))
            return self._jittered(Perceptron(one.sizes, np.append(one.weights[:cut], other.weights[cut:]), one.decay))
        sizes = (*one.sizes[:2], *other.sizes[2:])
        return self._jittered(_resized(one if self._rng.random() < 0.5 else other, sizes))

    def _mutant(self, parent: Perceptron) -> Perceptron:
        """Return a child with other weights, or with another size of one layer. Some start afresh."""
        d, *hidden, _ = parent.sizes
        if self._rng.random() < 0.5:
            return self._random(tuple(hidden), d) if self._rng.random() < 0.4 else self._jittered(parent)
        layer = self._rng.integers(len(hidden))
        (hidden[layer],) = self._mutated((hidden[layer],))
        if self._rng.random() < 0.5:
            return self._random(tuple(hidden), d)
        return self._jittered(_resized(parent, (d, *hidden, 1)))

    def _mutated(self, layers: tuple[int, ...]) -> tuple[int, ...]:
        changes = self._rng.integers(_FEWEST_NEW_UNITS, _MOST_NEW_UNITS + 1, len(layers))
        return tuple(np.maximum(layers + changes, 1).tolist())

    def _random(self, hidden: tuple[int, ...], d: int) -> Perceptron:
        return Perceptron.random((d, *hidden, 1), self._rng)

    def _jittered(self, perceptron: Perceptron) -> Perceptron:
        weights = perceptron.weights + self._rng.normal(0, _JITTER, len(perceptron.weights))
        return Perceptron(perceptron.sizes, weights, perceptron.decay)


def _centre_and_scale(y: Floats) -> tuple[float, float]:
    return float(y.mean()), float(y.std()) or 1.0


def _rescaled(network: _Network, y: Floats) -> Perceptron:
    """Return a copy that gives the same predictions, in the centre and the scale of these outputs."""
    centre, scale = _centre_and_scale(y)
    perceptron = network.perceptron
    weights = perceptron.weights.copy()
    output_layer = slice(-perceptron.sizes[-2] - 1, None)
    weights[output_layer] *= network.scale / scale
    # The last weight is the output's bias.
    weights[-1] += (network.centre - centre) / scale
    return Perceptron(perceptron.sizes, weights, perceptron.decay)


def _resized(parent: Perceptron, sizes: tuple[int, ...]) -> Perceptron:
    """Return a network of these sizes with the parent's weights where it has them, and with 0 elsewhere."""
    layers = []
    start = 0
    for (old_inputs, old_outputs), (inputs, outputs) in zip(pairwise(parent.sizes), pairwise(sizes), strict=True):
        end = start + (old_inputs + 1) * old_outputs
        old = parent.weights[start:end].reshape(old_inputs + 1, old_outputs)
        kept_inputs = min(inputs, old_inputs)
        kept_outputs = min(outputs, old_outputs)
        layer = np.zeros((inputs + 1, outputs))
        layer[:kept_inputs, :kept_outputs] = old[:kept_inputs, :kept_outputs]
        # The last row holds the biases.
        layer[-1, :kept_outputs] = old[-1, :kept_outputs]
        layers.append(layer.ravel())
        start = end
    return Perceptron(sizes, np.concatenate(layers), parent.decay)
