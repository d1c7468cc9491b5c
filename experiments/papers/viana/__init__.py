"""The reproduction of Viana, Steffen, Venter and Balabanov, On how to implement an affordable optimal Latin hypercube.

In the paper      Measured by                 Its data                            Its claims, in claims.py
Figure 1                                      illustrations.random_and_diagonal
Figure 2                                      illustrations.search_history
Figure 3                                      illustrations.seed_designs
Figure 4                                      illustrations.mesh_with_seed
Figure 5                                      illustrations.propagation_steps
Figure 6                                      illustrations.before_and_after
Figure 7                                      illustrations.structured_designs
Table 2           evaluation.time_ratio       tables.evaluation_times             evaluation_times
Table 3           searches.from_each_start    tables.search_times                 search_times
Table 4           searches.designs            tables.energies                     energies
                  best_energy.designs                                             against_genetic_algorithms
Table 5           searches.from_each_start    tables.searches_by_start            search_from_start, largest_search_time
Section 6.2       searches.from_each_start    tables.searches_by_start            gain_over_structured

`grid.cells` lists the runs, and `published` holds the paper's numbers. ESEA is the enhanced stochastic evolutionary
algorithm, φp the criterion that it minimises, and U the potential energy of Audze and Eglais.
"""
