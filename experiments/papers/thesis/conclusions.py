"""The thesis's main conclusions, in our own words. They are those of its sections 2.3, 2.7, 3.8 and 4.1."""

SEQUENTIAL = (
    "1. For a Kriging model, its best sequential designs need about as few runs as the best known Latin hypercube, and "
    "fewer than random points."
)
MONTE_CARLO = "2. Random search gives better designs than a genetic algorithm, and in much less time."
LOLA = "3. LOLA-Voronoi, which looks at the outputs, needs fewer runs for a good model than designs that do not."
ROBUST = "4. On average over five types of model, it gives the lowest error, by a third."
MODEL_ERROR = (
    "5. Sampling where models disagree is unreliable: as good as LOLA-Voronoi on one problem, far worse on others."
)
COLLAPSE = "6. The toolbox's Kriging can break down on the clustered points of LOLA-Voronoi."
