"""Three PRT systems that exist, priced by the ledger at a new study's defaults, beside what they really cost.

The defaults were set with these figures in view, so this is a check of consistency and no independent test. Real
investments are brought roughly to today's prices. Morgantown's operation, 6.68 M USD, is from the US National Transit
Database for 2022, as are its 14 lane-km, 71 vehicles and 770,000 km with passengers.
"""

from typing import NamedTuple

from benchmarks.measure import header, row
from podway import Economics, Horizon
from podway._economics import REAL_SYSTEMS, USUAL_RUNNING, Scheme, ledger_of, steady_ledger, units_to_the_euro

_PRICES = Economics().replace(**USUAL_RUNNING)
_EMPTY_SHARE = 0.3  # of all vehicle-km: assumed
_BERTHS_A_STATION = 4  # assumed


class System(NamedTuple):
    """Amounts are in euros. Without `loaded_km` a year, the operation is not priced."""

    one_way_km: float
    two_way_km: float
    stations: int
    vehicles: int
    in_streets: bool
    loaded_km: float | None = None
    real_operation: float | None = None


SYSTEMS = {
    "Heathrow": System(3.8, 0.0, 3, 21, False),
    "Suncheon": System(0.0, 4.6, 2, 40, False),
    # Its 14 lane-km are taken as 7 km of two-way guideway.
    "Morgantown": System(0.0, 7.0, 5, 71, True, 770_000, 6.68e6 / (units_to_the_euro("USD") or 1)),
}


class Priced(NamedTuple):
    before_contingency: float
    investment: float
    operation: float


def priced(system: System) -> Priced:
    scheme = Scheme(
        _PRICES,
        Horizon() if system.in_streets else Horizon(utilities_share=0),
        guideway=system.one_way_km * _PRICES.one_way_per_km + system.two_way_km * _PRICES.two_way_per_km,
        stations=system.stations,
        berths=_BERTHS_A_STATION * system.stations,
        vehicles=system.vehicles,
        vehicle_km=(system.loaded_km or 0.0) / (1 - _EMPTY_SHARE) / _PRICES.hours_per_year,
    )
    ledger = ledger_of(scheme)
    steady = steady_ledger(scheme)
    contingency = float(ledger.costs["contingency"].sum())
    return Priced(ledger.investment - contingency, ledger.investment, steady.present_operation / steady.present_years)


def main() -> None:
    print(f"In M EUR. Assumed: {_BERTHS_A_STATION} berths a station, {_EMPTY_SHARE:.0%} of the km empty, no junctions,")
    print("and no utilities to move at Heathrow and Suncheon, which lie away from city streets.")
    header("system", "investment before contingency", "with it", "real", "operation a year", "real")
    for name, system in SYSTEMS.items():
        found = priced(system)
        least, most = REAL_SYSTEMS[name].investment
        operation = ("", "")
        if system.real_operation is not None:
            operation = (f"{found.operation / 1e6:.2f}", f"{system.real_operation / 1e6:.2f}")
        row(
            name,
            f"{found.before_contingency / 1e6:.1f}",
            f"{found.investment / 1e6:.1f}",
            f"{least / 1e6:.0f} to {most / 1e6:.0f}",
            *operation,
        )
