"""The paper's main conclusions, in our own words. They are those of its sections 4, 6 and 8."""

QUASI_IN_FEW = "1. With fewer than five inputs, quasi-random points estimate a mean better than random ones."
BOUND_IN_MANY = "2. From five inputs on, the bound on that error is lower for random points, at most practical sizes."
RANDOM_IN_MANY = "3. So from five inputs on, random points estimate a mean better."
LATIN = "4. Under certain assumptions, a Latin hypercube estimates a mean better than random points do."
RATE = "5. With random points or a Latin hypercube, the error falls as one over the square root of the runs."
