"""The price of anarchy (Babonneau 2006, 3.2.3)."""

from typing import Any

from podway._assignment import assign
from podway._base import InputError
from podway._model import Scenario, is_prt, refuse_commodities


def price_of_anarchy(scenario: Scenario, **settings: Any) -> float:
    """Return total travel time at the user equilibrium, as a multiple of that at the system optimum.

    `settings` go to `assign`. The system optimum's ``toll_s`` are the prices that would bring drivers to it.
    """
    refuse_commodities(scenario, "The price of anarchy")
    if is_prt(scenario) or scenario.demand.elasticity:
        raise InputError("The price of anarchy is for roads with fixed demand: PRT is always routed centrally.")
    user, system = (
        assign(scenario.replace(objective=each), **{"gap": 1e-8, **settings}) for each in ("user", "system")
    )
    if user.status != "optimal" or system.status != "optimal":
        raise InputError("The price of anarchy needs both solves to carry all trips and reach their gap.")
    return user.total_travel_time / system.total_travel_time if system.total_travel_time else 1.0
