"""The statistics and charts that all studies share. They turn raw rows into tables, verdicts and figures.

estimates   A value with its 95% confidence interval; means, differences and ratios of such values.
tidy        Selecting rows, summarising replicates, and reading and writing tables.
counts      The number of samples that a method needs to reach a target error.
surfaces    Tables of a function of two inputs, for heat maps.
two_samples Whether a published value and ours may differ by chance alone.
verdicts    A published claim beside our estimate, and the rule that judges it.
causes      Whether repeating a study with one change removes a disagreement, and how well that change is founded.
conclusions Whether each of a paper's main conclusions stands, from the claims under it.
recipes     Which rows each table is made from.
users       The tables and figures of a user's study; best_values marks the best of each problem.
charts      Bar charts, curves, scatter plots and heat maps of those tables; whole_intervals fits their axes.
"""
