"""What pressing the button will download, and about how long the study then takes."""

from podway._city import WIDEST_MAP_KM, Area, city_extracts, requests_needed
from podway._solving import EFFORTS
from podway._study import is_compiled
from podway_app._pages.city.source import Streets
from podway_app._pages.city.study import COMPILING_HINT

_BESIDE_THE_SEARCH_S = 30  # reading the city, simulating and appraising, as the benchmarks have it


def download_text(streets: Streets, area: Area | None, roads: list[str] | None) -> str:
    is_local = streets.city and not streets.refresh and city_extracts(streets.city.lower())
    if streets.sample or streets.extracts or is_local:
        return "Nothing is downloaded."
    if area is None:
        return "The place's map is downloaded from OpenStreetMap."
    requests = requests_needed(area, roads, refresh=streets.refresh)
    if not requests:
        return "This map was downloaded before, and that copy is used."
    what = "streets, paths, water and buildings"
    if area.radius_km > WIDEST_MAP_KM:
        what = f"only the streets, as the area is over {(2 * WIDEST_MAP_KM) ** 2:g} km²,"
    return (
        f"Podway downloads {what} from OpenStreetMap, in {requests} request{'s' * (requests > 1)}. "
        "If its public server is busy, that can take several minutes."
    )


def duration_text(effort: str) -> str:
    seconds = EFFORTS[effort] + _BESIDE_THE_SEARCH_S
    duration = "half a minute" if seconds < 45 else "a minute" if seconds < 90 else f"{seconds / 60:.0f} minutes"
    return f"The study takes about {duration} on two cores." + ("" if is_compiled() else f" {COMPILING_HINT}")
