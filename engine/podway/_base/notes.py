"""Notes: what Podway assumed, left out or warns of, as data that still reads as a string."""

from enum import StrEnum, auto
from typing import Any, Self


class Severity(StrEnum):
    """How prominently a note is shown."""

    DETAIL = "detail"  # small print: how a file was read, what a figure assumes
    INFO = "info"  # worth knowing, and no fault
    WARNING = "warning"  # the figures hold, but the planner should look
    ERROR = "error"  # the figures do not describe a network that works


class NoteCode(StrEnum):
    """What a note is about. Scenario files store the names, in lower case, so none may change."""

    OTHER = auto()  # a user's own text
    # Where a scenario's data come from, and how they were read.
    NETWORK_SOURCE = auto()
    STREETS_SOURCE = auto()
    STATIONS_SOURCE = auto()
    TRIPS_SOURCE = auto()
    JOURNEYS_SOURCE = auto()
    PLACES_SOURCE = auto()
    RESIDENTS_SOURCE = auto()
    JOBS_SOURCE = auto()
    WEIGHTS_SOURCE = auto()
    TRANSIT_SOURCE = auto()
    COUNTS_SOURCE = auto()
    AREAS_SOURCE = auto()
    CANDIDATES_SOURCE = auto()
    BALANCES_SOURCE = auto()
    CURRENCY = auto()
    SAMPLE = auto()
    MAP_INCOMPLETE = auto()
    # Flows.
    OVER_CAPACITY = auto()
    PARTLY_ASSIGNED = auto()
    STOPPED_EARLY = auto()
    UNROUTED_TRIPS = auto()
    DETOUR_LIMIT = auto()
    TIGHT_TURNS = auto()
    TOO_NARROW = auto()
    FIT_CHECKED = auto()
    FIT_UNCHECKED = auto()
    # Demand.
    DEMAND_SYNTHETIC = auto()
    DEMAND_ESTIMATED = auto()
    DEMAND_ELASTIC = auto()
    DEMAND_CASE = auto()
    RIDERS_STALE = auto()
    RIDERS_UPDATED = auto()
    RIDERS_FIXED = auto()
    RIDERS_NOT_CONVERGED = auto()
    ALL_RIDE = auto()
    NO_RIDERS = auto()
    SHARES_DO_NOT_ADD_UP = auto()
    RIDERS_CORRECTED = auto()
    FORECAST_ACCURACY = auto()
    COUNTS_FACTOR = auto()
    # Design.
    DOES_NOT_PAY = auto()
    OVER_BUDGET = auto()
    BENEFIT_BOUND = auto()
    LOOSE_BOUND = auto()
    CLOSURE_PRICE = auto()
    NO_SECOND_WAY = auto()
    FORBIDDEN_CANDIDATES = auto()
    MEAN_DESIGN_FAILS = auto()
    EMPTY_VEHICLES_ONLY = auto()
    DEFAULT_PRICES = auto()
    IMPLAUSIBLE_VALUE = auto()
    RESEARCH_VEHICLE = auto()
    # Simulation.
    NOT_SIMULATED = auto()
    UNSTABLE = auto()
    TARGET_MISSED = auto()
    FEW_PARTIES = auto()
    BERTHS_SHORT = auto()
    TRACK_SHORT = auto()
    VEHICLES_SHORT = auto()
    IDEAL_MODEL = auto()
    # Appraisal.
    MINIMUM_FLEET = auto()
    TRIP_WORTH_ASSUMED = auto()
    FARE_RECOVERY = auto()
    NOT_PROMISING = auto()
    CUT_SHORT = auto()
    GUIDE = auto()
    NO_TIMETABLE = auto()
    GROWTH_CAPPED = auto()
    IDLE_TRACK = auto()
    LOCKED_LINKS = auto()

    def detail(self, text: str) -> "Note":
        return Note(self, Severity.DETAIL, text)

    def info(self, text: str) -> "Note":
        return Note(self, Severity.INFO, text)

    def warning(self, text: str) -> "Note":
        return Note(self, Severity.WARNING, text)

    def error(self, text: str) -> "Note":
        return Note(self, Severity.ERROR, text)


class Note(str):
    """A sentence for the planner. Code decides by `code` and `severity`, never by the text."""

    code: NoteCode
    severity: Severity

    def __new__(cls, code: NoteCode, severity: Severity, text: str) -> Self:
        note = super().__new__(cls, text)
        note.code = code
        note.severity = severity
        return note

    @property
    def text(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (self.code, self.severity, self.text)
