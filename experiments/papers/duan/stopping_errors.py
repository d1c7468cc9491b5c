"""Measures the error of a model of the availability simulation (section 5), and two estimates of that error."""

import testfunctions
from designs.stopping import rimse
from designs.surrogates.cross_validation import k_fold
from designs.surrogates.error_measures import rmse
from designs.surrogates.likelihood import MIN_THETA
from experiments.engine.cells import Row, Trial
from experiments.engine.measures.sample_count import dense_test_set
from experiments.papers.bounded_kriging import BoundedKriging

_BATCH_SIZE = 8
# Each fold fits its own hyperparameters, since the closed form for leaving one out keeps those that have seen every
# run. At the first batch these folds are single runs.
_FOLDS = 8


def errors_by_batch(trial: Trial) -> list[Row]:
    """Return a row for each batch, with the estimates `rimse` and `cv` and the true error `rmse`.

    `unexplained` is the true mean squared error as a share of the output's variance. The model has no nugget, as in
    Equation 6. The setting `least_theta` bounds its θ.
    """
    settings = trial.cell.settings
    test_points, truth = dense_test_set("availability", settings["test_points"])
    x = trial.design(settings["batches"] * _BATCH_SIZE, batch_size=_BATCH_SIZE)
    y = testfunctions.get("availability").on_unit(x)
    least_theta = settings.get("least_theta", MIN_THETA)
    model = BoundedKriging(warm_start=True, least_theta=least_theta)
    rows = []
    for batch in range(1, settings["batches"] + 1):
        n = batch * _BATCH_SIZE
        model.fit(x[:n], y[:n])
        true_error = rmse(truth, model.predict(test_points))
        estimates = {
            "rimse": rimse(model, test_points),
            "cv": k_fold(BoundedKriging(restarts=0, least_theta=least_theta), x[:n], y[:n], _FOLDS),
        }
        rows.append({"batch": batch, **estimates, "rmse": true_error, "unexplained": true_error**2 / truth.var()})
    return rows
