"""The assignment methods by name, and which can solve what."""

from collections.abc import Callable
from functools import partial

from podway._assignment import stages, tree_columns
from podway._assignment.papers import accpm, frank_wolfe
from podway._assignment.problem import BestFlows, Problem, Solution
from podway._base import InputError, require_choice
from podway._model import COSTS, PRT_COSTS, SMOOTH_COSTS, Scenario
from podway._solving import Run

# Each method with the costs that it solves, the fastest first.
METHODS = {
    "column-generation": (*PRT_COSTS, "linear"),
    "path-based": tuple(SMOOTH_COSTS),
    "frank-wolfe": ("prt", *SMOOTH_COSTS),
    "accpm": COSTS,
    "direct": (),
}
_FOR_COMMODITIES = ("direct", "column-generation", "accpm")
DEFAULT_METHODS = ("column-generation", "path-based")
_OTHERS: dict[str, Callable[[BestFlows], None]] = {"frank-wolfe": frank_wolfe.improve, "accpm": accpm.improve}


def methods_for(scenario: Scenario) -> list[str]:
    """Return the methods that can solve a scenario, the fastest first."""
    if scenario.commodities is not None:
        return list(_FOR_COMMODITIES)
    fitting = [name for name, costs in METHODS.items() if scenario.cost in costs]
    return fitting[:1] if scenario.demand.elasticity else fitting


def choose_method(method: str, scenario: Scenario, aggregation: str | int | None) -> str:
    """Return the method to use, or say why the one that was asked for cannot be."""
    require_choice("method", method, ["auto", *METHODS])
    fitting = methods_for(scenario)
    elastic = " with elastic demand" if scenario.demand.elasticity else ""
    if method not in ("auto", *fitting):
        what = "commodities" if scenario.commodities else f"the cost '{scenario.cost}'{elastic}"
        raise InputError(f"The method '{method}' cannot solve {what}. Use {' or '.join(fitting)}.")
    if method == "auto" and scenario.commodities:
        return "auto" if aggregation is None else "column-generation"  # `assign_commodities` looks at the case
    method = fitting[0] if method == "auto" else method
    if aggregation is not None and (method != "column-generation" or elastic):
        raise InputError("An aggregation is only for column-generation, with fixed demand.")
    return method


def require_detour_limit(method: str, scenario: Scenario) -> None:
    """Say why a method cannot keep a limit on detours, if it cannot."""
    if scenario.commodities is not None:
        raise InputError("A limit on detours is for trips. Commodities have no pairs whose routes could be limited.")
    if scenario.demand.elasticity:
        raise InputError("A limit on detours is for fixed demand. Set the elasticity to 0, or leave the limit out.")
    if method not in DEFAULT_METHODS:
        raise InputError(f"The method '{method}' cannot keep a limit on detours. Use {methods_for(scenario)[0]}.")


def solve_problem(
    problem: Problem, run: Run, method: str, start: Solution | None = None, aggregation: str | int | None = None
) -> Solution:
    """Solve by one method. Where it finds no flows that fit, the default solver finds the share that does."""
    if not len(problem.pairs.volume):
        return problem.idle_solution()
    improve = _OTHERS.get(method) if aggregation is None else partial(tree_columns.improve, aggregation=aggregation)
    if improve is not None:
        improve(best := BestFlows(problem, run))
        if best.routes is not None:
            return best.solution()
    return stages.solve(problem, run, start)
