"""A stand-in for esea that tries fewer swaps in each iteration."""

from designs.oneshot.esea import Esea
from designs.support.options import option

_MAX_ITERATIONS = 100


class EseaFewSwaps(Esea):
    """ESEA with at most so many swaps J in an iteration, and M by Viana et al.'s rule for that J."""

    name = "esea-few-swaps"

    most_swaps: int = option(5, "the most swaps in an iteration", minimum=1)

    def inner_loop_size(self, n: int, d: int) -> tuple[int, int]:
        """Return M = 2·n·d/J, the iterations of a cycle (Viana et al., Table 1), and J, the swaps tried in each."""
        _, usual_swaps = super().inner_loop_size(n, d)
        swaps = min(usual_swaps, self.most_swaps)
        iterations = min(round(2 * n * d / swaps), _MAX_ITERATIONS)
        return max(1, iterations), swaps
