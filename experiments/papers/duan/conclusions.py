"""The paper's main conclusions, in our own words. They are those of its sections 4 to 6.

Its stopping rules are a demonstration, from one run, and it concludes nothing from them.
"""

MANY_INPUTS = (
    "1. In six or eight inputs, its design in batches gives a better Kriging model than farthest-point sampling."
)
FEW_INPUTS = (
    "2. In two or four inputs, farthest-point sampling is about as good or better, except on a rough surface in four."
)
OTHER_BATCHES = "3. It gives a model at least as good as Latin hypercubes that are run in batches."
LATIN_BATCHES = "4. Making each batch a Latin hypercube helps much, except where the design is orthogonal anyway."
MEANS = "5. It estimates a mean without bias, and at every batch as well as any rival or better."
