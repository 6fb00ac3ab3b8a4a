"""The base of validated settings."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from podway._base.errors import InputError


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
            raise InputError(f"{field} cannot be {fault['input']!r}: {reason}.") from None

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some values changed."""
        return type(self)(**{**dict(self), **changes})
