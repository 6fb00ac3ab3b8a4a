"""Checking a file's totals against common sense, and against what they replace. The limits are assumptions."""

from podway._model import Journeys, Provenance, Scenario

# Over a whole study area. The upper ends lie above Manhattan's residents and Midtown's jobs.
_A_KM2 = {"residents": (20.0, 50_000.0), "jobs": (5.0, 250_000.0)}
_JOURNEYS_A_PERSON = (0.001, 1.0)  # in an hour, for each resident or job
_MOST_CHANGE = 3.0  # an estimate from buildings is seldom off by a factor of 2


def doubts_about_places(scenario: Scenario, name: str, total: float, km2: float) -> list[str]:
    """Return what speaks against a total of ``residents`` or ``jobs`` that is to replace the scenario's."""
    least, most = _A_KM2[name]
    doubts = []
    if not least <= total / km2 <= most:
        cause = "Are some counted twice?" if total / km2 > most else "Is the file a sample, a share, or in thousands?"
        doubts.append(
            f"{total:,.0f} {name} in {km2:,.1f} km² are {total / km2:,.1f} a km², where towns have {least:,.0f} to "
            f"{most:,.0f}. {cause}"
        )
    if (old := scenario.places) is not None:
        doubts += _change(name, total, old.table[name].sum(), getattr(old, f"{name}_source"))
    return doubts


def doubts_about_journeys(scenario: Scenario, total: float) -> list[str]:
    """Return what speaks against a total of journeys an hour that is to replace the scenario's."""
    least, most = _JOURNEYS_A_PERSON
    people = 0.0 if scenario.places is None else scenario.places.table[["residents", "jobs"]].to_numpy().sum()
    doubts = []
    if people and not least <= total / people <= most:
        cause = (
            "Are they those of a day or more (see --over-hours)?"
            if total / people > most
            else "Are they a sample, or of one mode (see --factor, --hours)?"
        )
        doubts.append(
            f"{rounded(total)} journeys an hour are {total / people:.2g} for each of the area's {people:,.0f} "
            f"residents and jobs, where {least:g} to {most:g} are plausible. {cause}"
        )
    if isinstance(old := scenario.journeys, Journeys):
        doubts += _change("journeys an hour", total, old.flows.journeys.sum(), old.source)
    return doubts


def rounded(amount: float) -> str:
    """Return an amount as a whole number or, if it is small, to three digits."""
    return f"{amount:,.0f}" if amount >= 100 else f"{round(amount, 6):.3g}"


def _change(what: str, total: float, before: float, source: Provenance) -> list[str]:
    if source.label == "synthetic" or not before or 1 / _MOST_CHANGE <= total / before <= _MOST_CHANGE:
        return []
    return [
        f"{rounded(total)} {what} replace {rounded(before)} ({source.label}). Check that the file covers the whole "
        "study area, and each part of it once."
    ]
