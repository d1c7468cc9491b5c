"""The paper's main conclusions, in our own words. They are those of its sections 6 and 7."""

NEAR_OPTIMAL = (
    "1. Designs that grow a point at a time come near the best known Latin hypercube in the distance between points, "
    "and nearer with more inputs."
)
HALF_PROJECTED = "2. In each single input, the best two of them keep about half that hypercube's spacing."
BEST_NEW = (
    "3. Of the new methods, optimizer-intersite spreads points best, and a threshold improves the Monte Carlo one."
)
AHEAD_OF_USUAL = "4. All the new methods spread points better than the usual designs that the paper tried."
TRADE_OFF = "5. An option of the new methods gives up distance between points for spacing in each single input."
