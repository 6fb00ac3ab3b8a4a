"""``hedging``: progressive hedging with absolute-value penalties and guided solves (Parriani 2014, 5.3).

Each scenario gets its own best design, under multipliers and a penalty that draw it to their mean. The links on
which all agree are fixed, and the rest are chosen for all scenarios together. The multipliers add up to zero,
so the scenarios' optima without the penalty add up to a bound. It is a heuristic: the bound may stay short.

    multipliers[scenario] += rho * (design[scenario] - mean design),  with rho = _PENALTY_SHARE * cost
"""

from dataclasses import replace

import numpy as np

from podway._base import Bools, Floats
from podway._design.candidates import branch_and_bound
from podway._design.candidates.choices import Incumbent, LinkChoices, Outcomes
from podway._solving import Run, RunSettings, Stop, Workers

_ROUNDS = 15  # more give the scenarios longer to agree, at up to two designs a scenario each
_PENALTY_SHARE = 0.5  # of a link's cost: more brings agreement sooner, but perhaps on a worse design


def solve(best: Incumbent, root: Outcomes, workers: Workers) -> None:
    """Hedge until the scenarios agree, or the gap is reached."""
    choices = best.choices
    run = best.run
    cases = len(choices.problems)
    weight = float(choices.weight.sum())
    probability = choices.weight / weight if weight else np.full(cases, 1 / cases)
    multipliers = np.zeros((cases, len(choices.cost)))
    penalty = np.zeros(len(choices.cost))
    guided = set()
    shared = workers.share(choices)

    def solve_scenarios(extra: Floats) -> tuple[Floats, Bools] | None:
        settings = RunSettings(gap=run.gap / 4, threads=1, time_limit=run.inner(run.gap).settings.time_limit)
        jobs = [(case, choices.cost + multipliers[case] + extra, settings) for case in range(cases)]
        found = dict(workers.each(_design_for_one, shared, jobs, run.must_stop))
        if len(found) < cases or run.must_stop():
            return None
        bounds, designs = zip(*(found[case] for case in range(cases)), strict=True)
        return np.array(bounds), np.array(designs)

    for _ in range(_ROUNDS):
        if (plain := solve_scenarios(0 * penalty)) is None:
            return
        bounds, _ = plain
        best.bound = max(best.bound, float(probability @ bounds))
        if (penalised := solve_scenarios(penalty) if penalty.any() else plain) is None:
            return
        _, designs = penalised
        mean = probability @ designs
        votes = designs.sum(axis=0)
        opened = votes == cases
        undecided = (votes > 0) & (votes < cases)
        if choices.spare(opened | undecided) < 0:  # the scenarios' own designs know no budget
            opened = np.zeros(len(mean), bool)
            undecided = np.ones(len(mean), bool)
        if (key := opened.tobytes() + undecided.tobytes()) not in guided:
            guided.add(key)
            branch_and_bound.solve(best, root, opened, undecided)
        best.report("Hedging")
        if best.bound >= best.cutoff or (designs == designs[0]).all():
            return
        # For a yes or no, rho / 2 times the distance to the mean is linear, give or take a constant.
        multipliers += _PENALTY_SHARE * choices.cost * (designs - mean)
        penalty = _PENALTY_SHARE / 2 * choices.cost * (1 - 2 * mean)


def _design_for_one(choices: LinkChoices, job: tuple[int, Floats, RunSettings], stop: Stop) -> tuple[float, Bools]:
    """Return a bound on one scenario's best design at these costs, of any sign, and that design."""
    case, cost, settings = job
    own = replace(
        choices,
        problems=[choices.problems[case]],
        weight=choices.weight.sum(keepdims=True),
        cost=np.maximum(cost, 0.0),
        budget=np.inf,
    )
    found = branch_and_bound.best_design(own, Run(settings, stop=stop))
    return found.bound + float(np.minimum(cost, 0.0).sum()), found.built | (cost < 0)
