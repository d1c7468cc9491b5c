"""The paper's main conclusions, in our own words. They are those of its sections 4, 6 and 8."""

QUASI_IN_FEW = (
    "1. For a mean over fewer than five inputs, quasi-random points have a lower error bound than random ones."
)
RANDOM_IN_MANY = (
    "2. From five inputs on, random points have the lower bound at most practical sizes. The paper compares no "
    "measured errors."
)
LATIN = "3. A Latin hypercube estimates a mean better than random points do."
RATE = "4. The error of both falls as one over the square root of the runs, whatever the number of inputs."
