"""The option --max-cost, which `ask` and `run` share."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from doebench.campaign import Campaign

MAX_COST_HELP = (
    "With fidelities: the most that all the campaign's runs may cost, earlier ones included. It is in the unit of the "
    "problem's costs, or else a time such as 12h."
)


def cost_from(text: str | None, campaign: "Campaign") -> float | None:
    """Return the budget that the option gives. It is a time only if the costs are measured."""
    from designs.support.errors import DesignError
    from doebench.campaign.run_costs import require_fidelities
    from doebench.simulators.simulator_table import seconds

    if text is None:
        return None
    require_fidelities(campaign.space)
    fidelity = campaign.space.fidelity
    if fidelity is None or fidelity.cost is None:
        return seconds(text)
    try:
        return float(text)
    except ValueError:
        raise DesignError(f"--max-cost must be a number in the unit of the problem's costs; got {text!r}.") from None
