"""The base of validated settings."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from podway._base.errors import InputError

# How the names of shares and rates end.
_SHARE_NAMES = ("_share", "_rate", "_growth", "_cut", "contingency", "elasticity", "probability", "gap")


class Settings(BaseModel):
    """Frozen values whose faults are reported as `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            fault = error.errors()[0]
            field = ".".join(str(part) for part in fault["loc"])
            reason = fault["msg"].replace("Input should", "it should")
            example = _share_example(field, fault["input"])
            raise InputError(f"{field} cannot be {fault['input']!r}: {reason}.{example}") from None

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some values changed."""
        return type(self)(**{**dict(self), **changes})


def _share_example(field: str, value: Any) -> str:
    """Return how to write a share or a rate that looks like a number of per cent, or nothing for any other value."""
    try:
        percent = float(str(value).removesuffix("%"))
    except ValueError:
        return ""
    looks_like_percent = str(value).endswith("%") or 0.1 < abs(percent) <= 100
    if not field.endswith(_SHARE_NAMES) or not looks_like_percent or (percent < 0 and not field.endswith("_growth")):
        return ""
    return f" It is a share of 1: for {percent:g}%, give {percent / 100:g}."
