"""The error that a campaign states, beside the plain cross-validated one and the true one."""

import testfunctions
from designs.seeds import seed_from
from designs.sequential_design import SequentialDesign
from designs.space.space import Space
from designs.surrogates import catalogue
from designs.surrogates.assessment import assess
from designs.surrogates.errors import rmse
from doebench.campaign.stops import check_is_due, trusted_from
from experiments.grid import Row, Trial
from experiments.measures.sample_count import dense_test_set


def along_a_campaign(trial: Trial) -> list[Row]:
    rows = []
    for name in trial.cell.settings["functions"]:
        f, (test, truth), checked = testfunctions.get(name), dense_test_set(name, 4000), 0
        design = SequentialDesign(Space.unit(f.d), trial.method(), seed_from(trial.seed, name))
        for n in range(1, trial.cell.settings["budget"] + 1):
            x = design.ask(1)
            design.tell(x, f.on_unit(x))
            if n >= trusted_from(f.d) and check_is_due(n, checked):
                history, checked = design.history, n
                model = catalogue.create("auto").fit(history.x, history.y)
                errors = {
                    "true": rmse(truth, model.predict(test)[:, 0]),
                    "stated": assess(model, history).error("rmse"),
                    "plain": rmse(history.y[:, 0], model.leave_one_out()[:, 0]),
                }
                rows.append({"case": name, "dimension": f.d, "runs": n, "spread": truth.std()} | errors)
    return rows
