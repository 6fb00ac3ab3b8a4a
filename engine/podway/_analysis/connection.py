"""Which stations are cut off."""

import numpy as np
import pandas as pd

from podway._assignment import Arcs
from podway._model import Scenario, station_nodes


def cut_off_stations(scenario: Scenario) -> pd.DataFrame:
    """Return the stations outside the largest group whose members all reach each other on built links."""
    stations = scenario.stations
    if len(stations) < 2:
        return stations[:0]
    part = Arcs.built(scenario.replace(cost="prt")).graph.strong_parts()[station_nodes(scenario)]
    sizes = np.bincount(part)
    return stations if sizes.max() == 1 else stations[part != sizes.argmax()]
