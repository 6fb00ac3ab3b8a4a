"""Choosing among 80 stations in Cologne, beside siting first and laying out afterwards within the same budget."""

import math

import podway
from benchmarks.measure import header, isolated, row
from benchmarks.riders import cologne
from podway._demand import share_leaving_a_fare

_SECONDS = 60


def sited_first(scenario: podway.Scenario, stations: int, budget: float) -> tuple[int, float, float]:
    """Return the stations, capital and net benefit of siting first: so many, or as many of them as fit."""
    while True:
        sited = podway.site(scenario, stations).scenario
        try:
            built = podway.riders(podway.layout(sited, budget=budget, time_limit=_SECONDS / 10).scenario)
            break
        except podway.InputError:
            stations -= max(stations // 20, 1)
    prices = scenario.economics
    fares = scenario.choice
    hourly = prices.value_of_time * built.hours_gained + fares.fare * built.riders_per_hour
    hourly -= fares.transit_fare * built.riders_from["transit"] * share_leaving_a_fare(built.scenario)
    costs = podway.costs(built.flows)
    return stations, costs.capital, hourly * prices.hours_per_year - costs.yearly


def measure() -> list[list[str]]:
    city = cologne()
    scenario = podway.site(city, 80).scenario
    rows = []
    full = podway.layout(scenario, time_limit=_SECONDS / 4).costs.capital
    for share in (0.25, 0.5, 0.75):
        result = podway.layout(scenario, budget=share * full, choose_stations=True, time_limit=_SECONDS, threads=2)
        first_s = result.convergence.seconds[result.convergence.objective < math.inf].min()
        money = share * full, result.costs.capital, result.gross_benefit, result.net_benefit
        fitting, *usual = sited_first(city, len(result.stations), share * full)
        cells = [f"{share:.0%}", len(result.stations), f"{first_s:.1f}", f"{result.gap:.1%}"]
        rows.append(cells + [f"{each / 1e6:.1f}" for each in (*money, *usual)] + [fitting])
    return rows


def main() -> None:
    titles = ["budget", "capital", "gross benefit", "net benefit", "sited first: capital", "net benefit", "stations"]
    header("share of the full capital", "stations", "first design (s)", "gap", *titles, "peak memory")
    rows, memory = isolated(measure)
    for cells in rows:
        row(*cells, memory)
