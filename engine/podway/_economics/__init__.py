"""Prices, and what they make of a network. Whatever needs a cost or a benefit asks here."""

from podway._economics.costs import Costs, costs, guideway_prices
from podway._economics.currencies import in_currency_of, prices_are_default
from podway._economics.junctions import count_junctions

__all__ = ["Costs", "costs", "count_junctions", "guideway_prices", "in_currency_of", "prices_are_default"]
