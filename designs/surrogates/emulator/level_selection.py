"""The members that model a fidelity by the next coarser one, for `model_selection` to weigh against the others."""

from dataclasses import replace
from itertools import product

import numpy as np

from designs.support.arrays import Floats
from designs.surrogates.emulator.forms import Form, Hyperparameters
from designs.surrogates.emulator.level_forms import Inheritance, LevelForm
from designs.surrogates.emulator.level_member import Coordinate, LevelMember
from designs.surrogates.emulator.member import Member
from designs.surrogates.emulator.posterior_mode import search, starts_at_common_scales
from designs.surrogates.emulator.stack import Choice
from designs.surrogates.emulator.training_data import TrainingData
from designs.surrogates.emulator.transforms import Transform
from designs.surrogates.emulator.trends import LinearTrend
from designs.surrogates.emulator.weighting import Candidate, assessed, negative_log_evidence, sharpness

_STEPS = 20
_NEGLIGIBLE_GAIN = 0.03
# A curved relation can pass through fewer points than this, whatever they are.
_FEWEST_POINTS_FOR_NONLINEAR = 5
_FEWEST_POINTS_FOR_ADDITIVE = 8
# The coarser fidelity's transform is tried only if its power is at least this far from 1.
_LEAST_BEND = 0.25
# Ordinary Kriging of a handful of runs is surer than it should be, which would spoil the bands.
_LEVERAGE_OF_FEW_RUNS = 0.45
# The odds against any relation, before the runs are seen. A user's cheaper fidelity mostly does follow the finer one,
# but hardly if it falls where that rises, or is of another size.
_ODDS_AGAINST_ALIKE = 0.3
_ODDS_AGAINST_UNLIKE = 10
# A discrepancy is so many times more likely to share the structure of the cheaper fidelity than to have its own.
_ODDS_FOR_INHERITANCE = 3


def with_coarser_level(of_values: list[Candidate], log: bool) -> list[Candidate]:
    """Return the candidates that ignore the coarser fidelity, and one for each likely relation to it."""
    data = of_values[0].member.data
    n = len(data.x)
    forms = []
    for scaled in _forms_by_scale(data, log):
        linear, nonlinear = _with_gains(scaled, data)
        forms += [linear, replace(linear, kernel="matern52")]
        if n >= _FEWEST_POINTS_FOR_NONLINEAR:
            forms.append(replace(nonlinear, additive=n >= _FEWEST_POINTS_FOR_ADDITIVE))
    forms += [_inheriting(member, data) for member in _ancestors(data)]

    shortfall = _shortfall(of_values)
    least_leverage = _LEVERAGE_OF_FEW_RUNS if n < _FEWEST_POINTS_FOR_ADDITIVE else 0.0
    found = [replace(candidate, leverage=max(candidate.leverage, least_leverage)) for candidate in of_values]
    for form in forms:
        # A relation that is nearly exact has a narrow mode of its own, which a search from afar would miss.
        modes = [search(form, _starts(form, data, size), data, np.inf, _STEPS, _NEGLIGIBLE_GAIN) for size in (-9, -1)]
        candidate = min(map(assessed, modes), key=negative_log_evidence)
        odds_against = len(forms) * (_ODDS_AGAINST_ALIKE if form.factor else _ODDS_AGAINST_UNLIKE)
        if form.inheritance:
            odds_against /= _ODDS_FOR_INHERITANCE
        complexity = (candidate.complexity or 0) + shortfall + np.log(odds_against) / sharpness(len(data.y))
        found.append(LevelCandidate(candidate.member, candidate.leverage, complexity))
    return found


def _shortfall(of_values: list[Candidate]) -> float:
    """Return how much more log evidence a model without the coarser fidelity could have than these candidates.

    With few runs they are ordinary Kriging alone, which is not at the mode of its posterior.
    """
    ordinary = of_values[0].member
    form = Form("gaussian", family=ordinary.form.family)
    searched = assessed(search(form, starts_at_common_scales(form, ordinary.data), ordinary.data))
    return max(min(map(negative_log_evidence, of_values)) - negative_log_evidence(searched), 0.0)


class LevelCandidate(Candidate):
    """A candidate of which only a part of the error is its own. The coarser model's bands are calibrated already."""

    def chosen(self, weight: float) -> Choice:
        choice = super().chosen(weight)
        member = self.member
        assert isinstance(member, LevelMember)
        probes = member.coarser.probes
        passed_on = min(member.variance_passed_on(probes).sum() / member.latent(probes, with_variance=True)[1].sum(), 1)
        with_leverage, with_both = np.sqrt(
            passed_on + (1 - passed_on) * np.square((1 + choice.leverage) * np.array([1, choice.margin]))
        )
        return replace(choice, leverage=float(with_leverage - 1), margin=float(with_both / with_leverage))


def _forms_by_scale(data: TrainingData, log: bool) -> list[LevelForm]:
    """Return a form for each scale on which the fidelities may be related: their own, and the coarser one's."""
    assert data.coarser is not None
    plain = _plain_form(data)
    if log:
        return [replace(plain, family="log")]
    transform = max(data.coarser.model.stacks(), key=lambda stack: len(stack.x)).heaviest.transform
    is_bent = transform.family != "none" and abs(transform.power - 1) > _LEAST_BEND
    if is_bent and (data.y * transform.unit > 0).all():
        return [plain, replace(plain, family="box-cox", power=transform.power)]
    return [plain]


def _ancestors(data: TrainingData) -> list[Member]:
    """Return the members whose structure δ may share: the heaviest process, and the heaviest with a fitted trend.

    They are of the finest cheaper fidelity that has members of its own values.
    """
    if data.coarser is None:
        return []
    stack = max(data.coarser.model.stacks(), key=lambda stack: len(stack.x))
    by_weight = [stack.members[k] for k in np.argsort(-stack.weights, kind="stable")]
    of_values = [member for member in by_weight if type(member) is Member]
    # A heavier member comes later, and so replaces a lighter one of its kind.
    by_kind = {member.form.has_fitted_trend: member for member in reversed(of_values)}
    return list(by_kind.values()) or _ancestors(stack.data)


def _inheriting(ancestor: Member, data: TrainingData) -> LevelForm:
    """Return the form that has the ancestor's transform, where the runs allow it, and its structure."""
    form = _plain_form(data)
    if ancestor.form.family != "none" and (data.y * ancestor.transform.unit > 0).all():
        form = replace(form, family="box-cox", power=ancestor.transform.power)
    form, _ = _with_gains(form, data)
    spread = Transform(form.family, form.power, data.y).forward(data.y).var()
    log_variance = np.log(ancestor.process_variance * spread / ancestor.z.var())
    return replace(form, inheritance=Inheritance(ancestor.form, ancestor.parameters, float(log_variance)))


def _plain_form(data: TrainingData) -> LevelForm:
    """Return the form that takes from the coarser fidelity only which inputs matter."""
    assert data.coarser is not None
    log_sizes = np.log(data.coarser.importance) / 2
    return LevelForm("gaussian", trend=LinearTrend(), log_sizes=tuple((log_sizes - log_sizes.mean()).tolist()))


def _with_gains(form: LevelForm, data: TrainingData) -> tuple[LevelForm, LevelForm]:
    """Return the form with a linear and with a nonlinear relation, each with the slope that the runs suggest."""
    assert data.coarser is not None
    transform = Transform(form.family, form.power, data.y)
    coordinate = Coordinate.of(data.coarser, transform, data.unit)
    z = data.means(transform.forward(data.y))
    t = coordinate(data.coarser.predict(data.x)) * coordinate.span
    # The ratio of the spreads is the slope if the relation is exact, and errs on the large side if it is not.
    gain = float(z.std() / max(t.std(), coordinate.span / 10))
    # Fidelities in other units, or with the other sign, are not expected to be the same.
    is_alike = 1 / 3 < gain < 3 and (z - z.mean()) @ t > 0
    linear = replace(form, factor=1.0 if is_alike else 0.0, gain=gain)
    return linear, replace(linear, relation="nonlinear", gain=1.5 * gain)


def _starts(form: LevelForm, data: TrainingData, log_variance: float) -> list[Floats]:
    """Return starts at which the discrepancy has this log variance."""
    d = data.x.shape[1]
    starts = []
    log_thetas = [0.0] if form.inherits_kernel else np.log(np.array([0.5, 3, 20]) / d)
    for log_theta, log_trend, log_nugget in product(log_thetas, (-4.0, 0.0, 4.0), (-16.0, -4.0)):
        named = Hyperparameters(
            log_theta=np.full(d, log_theta),
            log_nugget=log_nugget,
            log_trend=np.full(1, log_trend),
            log_factor=np.full(1, max(log_trend, 0)),
            log_variance=np.full(1, log_variance),
            log_relation=np.ones(1),
        )
        starts.append(form.pack(named, d))
    return starts
