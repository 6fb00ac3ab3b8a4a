"""One design method's own search, for comparing methods.

`design` also solves for the mean demand first, and switches each candidate last. All methods share those steps.
"""

import numpy as np

from podway._design.candidates.choices import Incumbent
from podway._design.candidates.design import load_design_kernels, search_by
from podway._design.candidates.setup import Candidates, usual_flow_weight
from podway._model import Scenario
from podway._solving import Run, RunSettings, relative_gap


def search_alone(scenario: Scenario, method: str, settings: RunSettings) -> tuple[float, float, float]:
    """Return the gap with every candidate open, the gap after the method's search, and that search's seconds."""
    load_design_kernels(scenario.cost)
    choices = Candidates.of(scenario, usual_flow_weight(scenario), None).choices
    best = Incumbent(choices, Run(settings.replace(time_limit=None)))
    root = best.assign(np.ones(len(choices.cost), bool))
    best.bound = choices.weighted([each.bound for each in root])
    first = relative_gap(best.objective, best.bound)
    best.run = Run(settings)
    search_by(method, best, root, None)
    return first, relative_gap(best.objective, best.bound), best.run.seconds
