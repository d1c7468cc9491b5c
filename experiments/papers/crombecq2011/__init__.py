"""The reproduction of Crombecq, Laermans and Dhaene, European Journal of Operational Research (2011).

The paper is "Efficient space-filling and non-collapsing sequential design strategies for simulation-based modeling".

In the paper             Its data                               Its claims, in claims.py
Figure 3                 illustrations.factorial_refinement
Figure 4                 illustrations.good_and_bad_hypercube
Figure 5                 illustrations.greedy_and_patient       greedy_choice
Figure 6                 illustrations.criterion_surfaces
Figure 7                 illustrations.hypercube_refinement
Figure 8                 illustrations.threshold_surfaces
Figures 9 and 10         tables.option_sweep                    trade_off
Figures 11, 13 and 14    tables.method_comparison               new_methods, existing_methods
Section 7                tables.method_comparison               gain_with_inputs
Section 4.3              tables.method_comparison               low_discrepancy_sequences
Figure 12                tables.distances_by_size               nested_hypercubes
Table 2                  tables.granularity                     granularity

`grid.cells` lists the designs that are generated, and `optimal_hypercubes` holds the scores of lhd-optimal.
"""
