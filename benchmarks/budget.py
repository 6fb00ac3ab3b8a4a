"""Choosing among 80 stations in Cologne, beside siting first and laying out afterwards within the same budget."""

import math

import podway
from benchmarks.measure import header, isolated, row
from benchmarks.riders import cologne

_SECONDS = 60
_BONUS_MINUTES = 15  # far above any likely one: without it nothing pays, and every budget gets two stations


def sited_first(scenario: podway.Scenario, stations: int, budget: float) -> tuple[int, float, float]:
    """Return the stations, capital and net present value of siting first: so many, or as many of them as fit."""
    while True:
        sited = podway.site(scenario, stations).scenario
        try:
            built = podway.layout(sited, budget=budget, time_limit=_SECONDS / 10)
            break
        except podway.InputError:
            stations -= max(stations // 20, 1)
    return stations, built.costs.capital, built.net_present_value


def measure() -> list[list[str]]:
    city = cologne()
    city = city.replace(choice=city.choice.replace(bonus_minutes=_BONUS_MINUTES))
    scenario = podway.site(city, 80).scenario
    rows = []
    full = podway.layout(scenario, time_limit=_SECONDS / 4).costs.capital
    for share in (0.25, 0.5, 0.75):
        result = podway.layout(scenario, budget=share * full, choose_stations=True, time_limit=_SECONDS, threads=2)
        first_s = result.convergence.seconds[result.convergence.objective < math.inf].min()
        money = share * full, result.costs.capital, result.scenario.record.design_margin, result.net_present_value
        fitting, *usual = sited_first(city, len(result.stations), share * full)
        cells = [f"{share:.0%}", len(result.stations), f"{first_s:.1f}", f"{result.gap:.1%}"]
        rows.append(cells + [f"{each / 1e6:.1f}" for each in (*money, *usual)] + [fitting])
    return rows


def main() -> None:
    titles = [
        "budget",
        "capital",
        "most that another could add",
        "net present value",
        "sited first: capital",
        "its value",
        "stations",
    ]
    header("share of the full capital", "stations", "first design (s)", "gap", *titles, "peak memory")
    rows, memory = isolated(measure)
    for cells in rows:
        row(*cells, memory)
