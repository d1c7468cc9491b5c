"""The emulator: a weighted mean of Gaussian processes that learn the scales of their inputs and output.

Each output's model is a `Stack` of `Member` processes, or one for each side of a jump. The files, from the top down:

estimator            `Emulator`, which checks and prepares the outputs, and fits a model to each
fit_arguments        the checks of its noise, gradients and fidelities
single_output        the fit of one output, as design methods ask for it
structure            which kind of `output_emulator` an output needs
wild_runs, screened  the search for runs that cannot be right, and a model without them
wild_curves          the same search among curves
jumps, regimes       the search for a jump, and a model with one for each side
classifier           on which side of a border a point lies
varying_noise        noise that varies over the inputs
model_selection      which forms of member are tried
fitted_trends        the members about a sparse polynomial chaos and about a network
weighting            how much each member counts
gradient_selection   the members that observe a simulator's gradients
gradient_checks      whether those agree with its values; `gradient_faults` names what is wrong
gradient_integrals   the changes in the values that the gradients imply
level_selection      the members that follow a cheaper fidelity, which they see as a `coarser_level`
posterior_mode       the search for one member's hyperparameters
stack                the weighted mean of members, and its bands
member               one Gaussian process at fixed hyperparameters
gradient_member      the same given slopes too, whose correlations are in `gradient_matrix`
level_member         the same about a cheaper fidelity; `member_kinds` tells the three apart
level_forms          its hyperparameters, and what it inherits from a member of that fidelity
member_derivatives   the derivatives of its posterior
forms, priors        which hyperparameters a member has, and their priors
covariance           its correlation: a kernel, with warped inputs, ANOVA weights, a ridge or one of the `trends`
correlation_matrix   the same among the runs, with the sums of derivatives that the search needs
transforms           the Box-Cox transform of its output
training_data        the runs of one output, grouped by point
basis                principal components, for curves and many outputs
basis_surrogate      predictions through those components
draws                random functions from the posterior
emulator_posterior   the emulator as answers see it

Algorithm and equation numbers are those of Rasmussen and Williams, Gaussian Processes for Machine Learning (2006).
"""

from designs.surrogates.emulator.classifier import Classifier
from designs.surrogates.emulator.coarser_level import without_finest
from designs.surrogates.emulator.draws import BorderDraws
from designs.surrogates.emulator.estimator import Emulator
from designs.surrogates.emulator.fit_arguments import ChainedGradients
from designs.surrogates.emulator.single_output import (
    fit_single_output,
    passed_on_variances,
    principal_components,
    search_hyperparameters,
)

# With `designs.surrogates.posterior`, this is all that answers and acquisitions may use of the emulator.
__all__ = [
    "BorderDraws",
    "ChainedGradients",
    "Classifier",
    "Emulator",
    "fit_single_output",
    "passed_on_variances",
    "principal_components",
    "search_hyperparameters",
    "without_finest",
]
