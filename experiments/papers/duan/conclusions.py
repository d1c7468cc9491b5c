"""The paper's main conclusions, in our own words. They are those of its sections 4 to 6."""

MANY_INPUTS = (
    "1. In six or eight inputs, its design in batches gives a better Kriging model than farthest-point sampling."
)
FEW_INPUTS = "2. In two or four inputs, farthest-point sampling is about as good or better, except on rough surfaces."
OTHER_BATCHES = "3. It gives a model at least as good as Latin hypercubes that are run in batches."
LATIN_BATCHES = "4. Making each batch a Latin hypercube helps, between the stages at which the design is orthogonal."
MEANS = "5. It estimates a mean without bias, and at every batch as well as any rival or better."
STOPPING = "6. A rule on the model's estimated error stops after 16 to 19 batches, when that model is good."
