"""A finding and its figures, as the terminal shows them."""

from podway._appraisal import Appraisal
from podway._base import money
from podway._writing import range_text, ratio_text

Row = tuple[str, str]


def finding_rows(result: Appraisal) -> list[Row]:
    """Return the finding, the investment, the range, the bus and who pays."""
    currency = result.currency
    rows = [
        ("Finding", result.verdict),
        ("Investment", money(result.investment, currency)),
        ("Net present value", money(result.net_present_value, currency)),
        ("Benefit-cost ratio", ratio_text(result.benefit_cost_ratio)),
        ("  in 8 of 10 cases", range_text(result)),
    ]
    if (bus := result.bus) is not None:
        rows += [
            ("A bus instead", f"{bus.riders_per_day:,.0f} riders a weekday, for {money(bus.investment, currency)}"),
            ("  net present value", money(bus.net_present_value, currency)),
        ]
    rows += [
        ("Operation a year", money(result.operation_per_year, currency)),
        ("  paid by fares", money(result.fares_per_year, currency)),
        (
            "  left as a surplus" if result.subsidy_per_year < 0 else "  paid by subsidy",
            money(abs(result.subsidy_per_year), currency),
        ),
    ]
    if change := result.transit_fares_per_year:
        rows.append((f"Transit {'gains' if change > 0 else 'loses'} a year", money(abs(change), currency)))
    return [*rows, ("Cost a trip", money(result.cost_per_trip, currency))]
