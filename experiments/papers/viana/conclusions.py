"""The paper's main conclusions, in our own words. They are those of its sections 4, 6 and 7."""

INCREMENTAL = "1. Updating φp, a measure of crowding, after a swap is much quicker than computing it anew."
AFFORDABLE = (
    "2. On larger designs, its search, ESEA, needs fewer evaluations than genetic algorithms do, for a slightly worse "
    "design."
)
OPTIMAL_IN_2D = "3. In two inputs, a Latin hypercube that is copied from a small seed is already optimal."
NEARLY_OPTIMAL = "4. In more inputs, a search improves such a hypercube only a little."
