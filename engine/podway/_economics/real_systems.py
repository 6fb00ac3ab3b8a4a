"""Automated guideways that exist, to set beside a proposal."""

from typing import NamedTuple


class RealSystem(NamedTuple):
    """Published figures. The `investment` is a range in euros, brought roughly to today's prices."""

    length: str
    stations: int
    riders_a_day: int | None = None
    investment: tuple[float, float] | None = None
    operation_usd_a_trip: float | None = None


REAL_SYSTEMS = {
    "Heathrow": RealSystem("3.8 km of track", 3, 900, (29e6, 51e6)),
    "Masdar": RealSystem("1.2 km of track", 2, 1_100),
    "Suncheon": RealSystem("4.6 km", 2, None, (50e6, 55e6)),
    "Morgantown": RealSystem("5.8 km", 5, 15_000, (470e6, 660e6), 4.77),
    "Miami Metromover": RealSystem("7.1 km", 21, 33_000, None, 5.59),
}
REAL_SYSTEMS_SOURCES = (
    "Riders are as operators, makers and the press published them for Heathrow in 2012, Masdar in 2015, Miami in 2016 "
    "and Morgantown without a date. Operation is from the US National Transit Database for 2022. Investments are "
    "brought roughly to today's prices."
)
