"""What the Analysis page shows. The sidebar sets it before it turns there."""

from dataclasses import dataclass

from podway_app._state.page_state import PageState

SWEEP_VIEW = "What if"


@dataclass
class AnalysisState(PageState):
    view: str = "Stations"
    traced_link: str | None = None
    pairs_shown: int = 40
    walk_m: int = 400
