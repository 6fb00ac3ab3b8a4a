"""What a user can say about a network's files, where they leave it open."""

from pydantic import Field

from podway._base import InputError, Settings, require_choice
from podway._reading.units import unit_named


class Reading(Settings):
    """How to read a source; see `load`."""

    length_unit: str | None = None
    speed_unit: str | None = None
    time_unit: str | None = None
    capacity_per: str | None = None
    crs: str | None = None
    decimal: str | None = None
    distance_weight: float = Field(default=0.0, ge=0)
    toll_weight: float = Field(default=0.0, ge=0)
    directed: bool = False

    def unit(self, kind: str) -> str | None:
        """Return the chosen unit of ``length``, ``speed`` or ``time``, if there is one."""
        name = {"length": self.length_unit, "speed": self.speed_unit, "time": self.time_unit}[kind]
        return unit_named(kind, name) if name else None

    def require_choices(self) -> None:
        for kind in ("length", "speed", "time"):
            self.unit(kind)
        require_choice("basis of capacity", self.capacity_per or "lane", ("lane", "link"))
        require_choice("decimal mark", self.decimal or ".", (".", ","))

    def refuse_weights(self, name: str) -> None:
        if self.distance_weight or self.toll_weight:
            raise InputError(f"Distance and toll weights are for TNTP networks, and {name} is none.")

    def unused(self, *options: str) -> list[str]:
        """Return a note on those of the options that are set, for a format that has no use for them."""
        flags = [f"--{option.replace('_', '-')}" for option in options if getattr(self, option)]
        return [f"This format has no use for {' or '.join(flags)}."] if flags else []
