"""The choice of a sparse polynomial chaos's terms, by forward selection among candidates that grow with it.

Each step takes the candidate that raises the likelihood most, less a price for naming it, which grows with its degree
and its number of inputs. The terms next to the new one then become candidates (Blatman and Sudret 2010). So high
degrees and interactions are within reach in any number of inputs, though all of them could never be listed.
"""

import numpy as np

from designs.compiled.jit import compiled_fastmath, subroutine
from designs.support.arrays import Floats, Ints

# The search ends after so many steps that have not paid their price.
_PATIENCE = 6
# A candidate is taken to repeat the chosen terms if they leave less than this share of its square.
_LEAST_NOVELTY = 1e-8
# The fit is exact once it leaves this share of the outputs' variance.
_EXACT = 1e-24


@subroutine
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@subroutine
def _project_out(vector: Floats, direction: Floats) -> None:
    """Remove from a vector its part along a unit vector."""
    part = _dot(vector, direction)
    for i in range(len(vector)):
        vector[i] -= part * direction[i]


@subroutine
def _prepare(column: Floats, degrees: Ints, tables: Floats, chosen: Floats) -> float:
    """Fill in a candidate's values at the points, less what the chosen terms explain, and return its price."""
    for i in range(len(column)):
        column[i] = 1.0
    price = 0.0
    for k in range(len(degrees)):
        if degrees[k] > 0:
            price += degrees[k] + np.log(len(degrees)) / 2
            for i in range(len(column)):
                column[i] *= tables[degrees[k], k, i]
    for row in range(len(chosen)):
        _project_out(column, chosen[row])
    return price


@subroutine
def _add_neighbours(parent: int, degrees: Ints, keys: Ints, count: int, input_keys: Ints, max_degree: int) -> int:
    """Append the unlisted terms whose degree in one input is the parent's less 1, or plus 1 or 2. Return the count.

    A term's key is the sum of its degrees times `input_keys`, which are so random that no two terms share one.
    """
    total = 0
    for k in range(len(input_keys)):
        total += degrees[parent, k]
    for k in range(len(input_keys)):
        for change in (-1, 1, 2):
            key = keys[parent] + change * input_keys[k]
            is_new = (change == 1 or degrees[parent, k] > 0) and 0 < total + change <= max_degree
            repeats = 0
            for other in range(count):
                repeats += keys[other] == key
            if is_new and repeats == 0 and count < len(keys):
                for j in range(len(input_keys)):
                    degrees[count, j] = degrees[parent, j]
                degrees[count, k] += change
                keys[count] = key
                count += 1
    return count


@compiled_fastmath
def select(tables: Floats, y: Floats, degrees: Ints, count: int, input_keys: Ints, most_terms: int) -> Ints:
    """Return the rows of `degrees` that are chosen, in their order.

    Parameters
    ----------
    tables : ndarray of shape (highest degree + 1, d, n)
        Each polynomial of each input at each point.
    y : ndarray of shape (n,)
        The outputs, with mean 0.
    degrees : ndarray of shape (room, d)
        The first `count` rows are the first candidates. Later ones are written behind them while there is room.
    input_keys : ndarray of shape (d,)
        A large random integer for each input.
    most_terms : int
        The most terms to choose, besides the constant.
    """
    n = len(y)
    keys = np.zeros(len(degrees), dtype=np.int64)
    for j in range(count):
        for k in range(len(input_keys)):
            keys[j] += degrees[j, k] * input_keys[k]
    columns = np.empty((len(degrees), n))
    prices = np.empty(len(degrees))
    # An orthonormal basis of the constant and the chosen terms.
    basis = np.full((most_terms + 1, n), n**-0.5)
    chosen = np.zeros(most_terms, dtype=np.int64)
    residual = y.copy()
    prepared = 0
    score = 0.0
    best_score = 0.0
    best_size = 0
    for step in range(most_terms):
        for j in range(prepared, count):
            prices[j] = _prepare(columns[j], degrees[j], tables, basis[: step + 1])
        prepared = count
        best, gain = _best_candidate(columns[:count], prices, residual, n - step - 2)
        if best < 0 or step >= best_size + _PATIENCE or _dot(residual, residual) < _EXACT * _dot(y, y):
            break
        chosen[step] = best
        score += gain
        if score > best_score:
            best_score = score
            best_size = step + 1
        _take(best, columns[:count], residual, basis[step + 1])
        count = _add_neighbours(best, degrees, keys, count, input_keys, len(tables) - 1)
    return chosen[:best_size]


@subroutine
def _best_candidate(columns: Floats, prices: Floats, residual: Floats, freedom: int) -> tuple[int, float]:
    """Return the row whose gain in log-likelihood most exceeds its price, and by how much; or -1 if none is new."""
    sum_of_squares = _dot(residual, residual)
    best = -1
    best_gain = -np.inf
    for j in range(len(columns)):
        square = _dot(columns[j], columns[j])
        if square > _LEAST_NOVELTY * len(residual):
            explained = _dot(columns[j], residual) ** 2 / (square * sum_of_squares)
            gain = -freedom / 2 * np.log(max(1 - explained, 1e-15)) - prices[j]
            if gain > best_gain:
                best = j
                best_gain = gain
    return best, best_gain


@subroutine
def _take(row: int, columns: Floats, residual: Floats, direction: Floats) -> None:
    """Write a candidate's unit vector into `direction`, and remove it from the residual and from every candidate."""
    length = np.sqrt(_dot(columns[row], columns[row]))
    for i in range(len(direction)):
        direction[i] = columns[row, i] / length
    _project_out(residual, direction)
    for j in range(len(columns)):
        _project_out(columns[j], direction)
