"""The set-up of chapter 3, as the thesis and its toolbox SUMO 7.0 have it.

The library's own `model-error`, `rbf` and `network` choose their settings from the samples alone, as a user must.
The thesis did not: it kept the models with the least error on its test set. So these are kept apart from the library.

batch_runs        a design that grows in batches, and the error of its best model
model_difference  how model-error chooses a batch from the best models
builders          what a model builder is; Kriging, and a stand-in for the rational models
kernel_builders   the search among radial basis functions, and among LS-SVMs
network_builder   the genetic search among neural networks

The facts are from the toolbox's config/default.xml and its sources. docs/studies/thesis.md lists where we depart.
"""
