"""The reproduction of Karel Crombecq, Surrogate Modelling of Computer Experiments with Sequential Experimental Design.

In the thesis             Measured by                    Its data, in tables.py    Its claims, in claims.py
Figures 2.4 to 2.6        option_sweeps.timed_sweep      monte_carlo_and_genetic   monte_carlo_against_genetic
                          genetic.timed_designs
Figure 2.13               tessellations.qhull_seconds    qhull_times               tessellation_cost
Figure 2.14               tessellations.volume_errors    volume_errors             volume_accuracy
Figures 2.19, 20, 22, 23  option_sweeps.timed_sweep      candidate_sweep           number_of_candidates
Figure 2.26               option_sweeps.timed_sweep      box_sweep                 number_of_boxes
Figure 2.35               sample_count.at_each_size      hypercube_errors          lucky_hypercube
Figure 3.11               too_far.scores_by_size         saved_scores              too_far_rule
Figure 3.17               batch_runs.to_fixed_size       error_curves
Figure 3.18               batch_runs.to_fixed_size       ridge_shares              samples_on_the_ridge
Figure 4.2                collapse.errors_by_size        collapse_steps            kriging_collapse

In the thesis             Measured by                    Its data, in tables.py    Its claims, in table_claims.py
Tables 2.3 to 2.5         sample_count.until_target      chapter_2_counts          sample_counts
                          sample_count.at_each_size
Table 3.1, Figure 3.19    batch_runs.to_fixed_size       final_errors              final_errors
Table 3.2                 batch_runs.until_target        chapter_3_counts          sample_counts
                          library_runs.until_target

The other figures carry no claims. `TABLES`, in `geometry_pictures` and `lola_pictures`, has a function for each.
Those that the thesis shares with the paper of 2011 are in `crombecq2011`, and docs/studies/index.md pairs them up.

`toolbox` has `batch_runs`, and the authors' own samplers and models for chapter 3. `grid.cells` lists the runs,
`published` holds the thesis's numbers, and `sample_count` is in the engine's `measures`.
"""
