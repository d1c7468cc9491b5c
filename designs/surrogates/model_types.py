"""The model types by name. Each loads only when asked for."""

from importlib import import_module

from designs.support.errors import DesignError, unknown
from designs.surrogates.base import Surrogate

# For each name: the module, and the class in it.
TYPES = {
    "auto": ("auto", "Auto"),
    "emulator": ("emulator", "Emulator"),
    "kriging": ("kriging", "Kriging"),
    "rbf": ("kernel_models", "Rbf"),
    "ls-svm": ("kernel_models", "LsSvm"),
    "spline": ("spline", "Spline"),
    "polynomial": ("polynomial", "Polynomial"),
    "chaos": ("chaos", "Chaos"),
    "rational": ("rational", "Rational"),
    "network": ("network", "Network"),
    "light-network": ("network", "LightNetwork"),
}


def module_of(name: str) -> str:
    """Return the name of the module that holds a model type."""
    if not isinstance(name, str):
        raise DesignError(
            f"A model is given by its name here, such as 'kriging', and then chooses its own settings; got {name!r}."
        )
    if name not in TYPES:
        raise unknown("model", name, TYPES)
    module, _ = TYPES[name]
    return f"designs.surrogates.{module}"


def find(name: str) -> type[Surrogate]:
    """Return the class of a model type."""
    module = import_module(module_of(name))
    _, class_name = TYPES[name]
    return getattr(module, class_name)


def create(name: str, warm: bool = False) -> Surrogate:
    """Make a new model of a named type, with its default parameters.

    Parameters
    ----------
    name : str
        One of "auto", "emulator", "kriging", "rbf", "ls-svm", "spline", "polynomial", "chaos", "rational",
        "network" and "light-network".
    warm : bool, default False
        Whether each fit starts from the last one, in the types that can do so.

    Returns
    -------
    Surrogate
        The model, not yet fitted.

    Raises
    ------
    DesignError
        If no type has this name.

    Examples
    --------
    >>> model = create("polynomial").fit([[0], [1], [2], [3], [4]], [0, 1, 4, 9, 16])
    >>> model.predict([[2.5]]).round(3).tolist()
    [6.25]
    """
    model = find(name)()
    if warm and "warm_start" in model.get_params():
        model.set_params(warm_start=True)
    return model
