"""The paper's main conclusions, in our own words. They are those of its sections 6 and 7."""

NEAR_OPTIMAL = (
    "1. Designs that grow a point at a time come near the best known Latin hypercube in the distance between points, "
    "and nearer with more inputs."
)
HALF_PROJECTED = "2. In each single input, their points keep about half that hypercube's spacing."
BEST_NEW = (
    "3. Of the new methods, optimizer-intersite spreads points best, and a threshold improves the Monte Carlo one."
)
AHEAD_OF_USUAL = (
    "4. The best new methods spread points better than the usual sequences, and than hypercubes optimised on the spot."
)
TRADE_OFF = "5. The options α and β trade the distance between points for that between their projections."
