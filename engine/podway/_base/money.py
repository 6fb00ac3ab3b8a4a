"""Amounts of money as text."""


def money(amount: float, currency: str) -> str:
    """Return an amount with three or four digits, such as ``12.5 M EUR``."""
    size = 1.0
    prefix = ""
    if abs(amount) >= 1e9:
        size = 1e9
        prefix = "bn "
    elif abs(amount) >= 1e6:
        size = 1e6
        prefix = "M "
    elif abs(amount) >= 1e4:
        amount = float(f"{amount:.3g}")
    decimals = 2
    if abs(amount) >= 100 * size or not amount:
        decimals = 0
    elif abs(amount) >= 10 * size:
        decimals = 1
    return f"{amount / size:,.{decimals}f} {prefix}{currency}".strip()


def money_unit(largest: float, currency: str) -> tuple[float, str]:
    """Return the unit in which an axis shows amounts up to this one, and its name."""
    return (1e9, f"billion {currency}") if largest >= 5e9 else (1e6, f"million {currency}")
