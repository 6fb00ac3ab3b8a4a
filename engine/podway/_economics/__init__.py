"""Prices, and what they make of a network. Whatever needs a cost or a benefit asks here."""

from podway._economics.costs import Costs, costs
from podway._economics.currencies import AMOUNTS, USUAL_RUNNING, in_currency_of, units_to_the_euro
from podway._economics.guides import (
    GUIDES,
    benefit_cost_ratio,
    origin_of,
    prices_are_default,
    ratio_denominator,
    ratio_form,
    with_guide,
    with_guide_of,
)
from podway._economics.junctions import count_junctions
from podway._economics.ledger import OPERATION, Ledger, ledger_of, steady_ledger
from podway._economics.plausibility import implausible_values
from podway._economics.rates import (
    NO_LIMIT,
    Limit,
    UnitCosts,
    UnitValues,
    limit_of,
    present_unit_costs,
    unit_values,
    yearly_unit_costs,
)
from podway._economics.real_systems import REAL_SYSTEMS, REAL_SYSTEMS_SOURCES
from podway._economics.scheme import Scheme, choose_a_mode, guideway_prices, scheme_of, solved, station_berths
