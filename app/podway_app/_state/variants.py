"""Other saved scenarios, solved in the background to set beside the open one."""

from collections.abc import Callable, Sequence
from typing import Any

import podway
from podway import PodwayError, Scenario
from podway._appraisal import Variant, appraisal_of
from podway._model import is_prt


def solved(scenarios: Sequence[Scenario], stop: Callable[[], bool], **_: Any) -> list[tuple[str, Variant]]:
    """Return each scenario's name with its verdict or, where it can have none, its flows."""
    found = []
    for scenario in scenarios:
        flows = podway.assign(scenario, stop=stop)
        if stop():
            raise PodwayError("Cancelled before all variants were solved.")
        found.append((scenario.name, _judged(flows) if is_prt(scenario) else flows))
    return found


def _judged(flows: podway.Assignment) -> Variant:
    try:
        return appraisal_of(flows)
    except podway.InputError:  # its riders cannot be found again
        return flows
