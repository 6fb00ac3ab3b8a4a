"""The entry point of sizing: how many tracks each link needs."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache, partial

import numpy as np
import pandas as pd
from pydantic import Field

from podway._assignment import load_kernels, tiny_problem
from podway._base import InputError, require_choice
from podway._design.tracks import compact, partition
from podway._design.tracks.benders import BendersBound
from podway._design.tracks.cuts.cut_set_search import CutSetSearch
from podway._design.tracks.cuts.metric_search import MetricSearch
from podway._design.tracks.cuts.separation import NORMS, Separator
from podway._design.tracks.heuristics import three_phase
from podway._design.tracks.heuristics.annealing import Annealer
from podway._design.tracks.heuristics.covering import cheaper_cover
from podway._design.tracks.heuristics.slope_scaling import SlopeScaling
from podway._design.tracks.heuristics.windows import WindowSearch
from podway._design.tracks.loading import Best, Cut, Loading
from podway._design.tracks.master import BendersMaster
from podway._design.tracks.penalty_routing import PenaltyRouting
from podway._design.tracks.primal_dual import relax
from podway._design.tracks.result import Sizing
from podway._design.tracks.setup import SizingSetup
from podway._model import Scenario, refuse_commodities
from podway._routing import Router
from podway._solving import Progress, Run, RunSettings

SIZING_METHODS = ("partition", "compact", "three-phase")
_FEW_LINKS = 64  # up to so many, the partitioning algorithm does best, as it branches on links alone
_MANY_COLUMNS = 40_000  # flow variables above which a problem is too large for the flow model
_FIRST_TURN_S = 0.3  # the first turn at annealing, and at windows: short turns give good designs early
_LONGEST_TURN_S = 6.0  # the longest turn: long ones give better designs
_TURN_GROWTH = 1.6  # factor from one turn's length to the next


class _SizeSettings(RunSettings):
    track_capacity: float | None = Field(gt=0)
    usable_share: float = Field(gt=0, le=1)
    norm: str | None


def size(
    scenario: Scenario,
    *,
    balances: pd.DataFrame | None = None,
    track_capacity: float | None = None,
    usable_share: float = 1.0,
    norm: str | None = None,
    method: str = "auto",
    gap: float = 1e-4,
    time_limit: float | None = 20.0,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Sizing:
    """Add whole tracks to the built links, at least cost, so that all vehicles fit.

    With several `cases`, each must fit. The tracks already there are free. The settings from `gap` on are
    those of `assign`.

    Parameters
    ----------
    balances
        Size for these instead of the trips: a table of ``scenario``, ``node_id`` and ``balance``, in tracks,
        positive where vehicles are to spare.
    track_capacity
        What any one track carries. By default a PRT track carries its flow at line speed, and a road's its
        ``capacity``, times `usable_share`.
    norm
        For ``partition``: ``l1``, ``l2``, ``linf`` or ``projection``. By default they take turns.
    method
        ``partition``, ``compact`` or ``three-phase``; ``auto`` combines them. Without `balances`,
        ``three-phase`` sizes for the empty vehicles alone.
    """
    refuse_commodities(scenario)
    require_choice("method", method, ["auto", *SIZING_METHODS])
    settings = _SizeSettings(
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        track_capacity=track_capacity,
        usable_share=usable_share,
        norm=norm,
    )
    if norm is not None and method != "partition":
        raise InputError("A norm is only for the method 'partition'.")
    require_choice("norm", norm or NORMS[0], NORMS)
    load_sizing_kernels()
    run = Run(settings, progress, stop)
    setup = SizingSetup.of(scenario, balances, track_capacity, usable_share, empties_only=method == "three-phase")
    best = Best(setup.problem, run)
    tasks: list[Callable[[], None]]
    if method == "three-phase" or (method == "auto" and balances is not None):
        method = "three-phase"
        reduced = three_phase.construct(best)
        best.report("Constructive phase")
        tasks = [partial(compact.solve, best, with_cuts=True), partial(three_phase.search, best, reduced)]
    elif method == "compact":
        best.offer(_shortest_flows(setup.problem))
        tasks = [partial(compact.solve, best)]
    elif method == "auto" and _is_large(setup.problem) and len(setup.problem.demands) == 1 and _unshared(setup.problem):
        method = "slope-scaling+benders"
        best.offer(_shortest_flows(setup.problem))
        best.report("Shortest paths")
        tasks = _on_tight_links(best)
    else:
        separator = partition.rounded_relaxation(best)
        best.report("Rounded relaxation")
        few_links = len(setup.problem.cost) <= _FEW_LINKS
        tasks = [partial(partition.solve, best, separator, norm, covering=few_links and method == "auto")]
        if method == "auto":
            method = "partition+annealing"
            if not few_links and not _is_large(setup.problem):
                method = "compact+annealing"
                tasks = [partial(compact.solve, best, with_cuts=True)]
            tasks.append(partial(_improve, best))
    _run_together(best, [] if best.done else tasks)
    return Sizing(setup, best, method)


def _is_large(problem: Loading) -> bool:
    return len(problem.cost) > _FEW_LINKS and len(problem.supply) * problem.graph.arc_count > _MANY_COLUMNS


def _unshared(problem: Loading) -> bool:
    return len(problem.link) == problem.graph.arc_count


def _on_tight_links(best: Best) -> list[Callable[[], None]]:
    """Solve the relaxation, and return the searches for a bound and for designs on the links that it finds tight."""
    master = BendersMaster(best.problem)
    routing = PenaltyRouting(best.problem)
    relax(best, master, routing)
    return [partial(_bound, best, master), partial(_descend, best, master, routing)]


def _bound(best: Best, master: BendersMaster) -> None:
    """Raise the bound by Benders's decomposition. What gap that leaves is for the partitioning algorithm."""
    BendersBound(best, master).improve()
    if not best.done:
        rows = master.rows
        least = rows.deficit + rows.weight @ best.problem.existing
        known = [Cut(weight, each) for weight, each in zip(rows.weight.toarray(), least, strict=True)]
        partition.solve(best, Separator(best.problem, best.run), known=known)


def _descend(best: Best, master: BendersMaster, routing: PenaltyRouting) -> None:
    scaling = SlopeScaling(best, master, routing)
    while not best.done:
        scaling.search()


def _shortest_flows(problem: Loading) -> np.ndarray:
    price = (problem.cost / problem.capacity)[problem.arc_link]
    return np.vstack([Router(problem.graph, pairs).route(price).flows.toarray() for pairs in problem.demands])


def _improve(best: Best) -> None:
    """Take turns at annealing and at windows of the flow model, each turn longer."""
    annealer = Annealer(best)
    windows = WindowSearch(best)
    seconds = _FIRST_TURN_S
    everything = np.ones(len(best.problem.cost), bool)
    while not best.done:
        annealer.cool(seconds, everything)
        until = best.run.seconds + seconds
        while not best.done and best.run.seconds < until:
            windows.search(everything)
        seconds = min(_TURN_GROWTH * seconds, _LONGEST_TURN_S)


def _run_together(best: Best, tasks: list[Callable[[], None]]) -> None:
    """Run tasks side by side and report on them, until one ends or the search is done.

    HiGHS can take seconds to notice that it should stop, so nothing waits for it.
    """
    pool = ThreadPoolExecutor(2, "podway-sizing")
    futures: list[Future[None]] = [pool.submit(task) for task in tasks]
    try:
        while futures and not best.done and not wait(futures, 0.2, FIRST_COMPLETED).done:
            best.report("Sizing")
    finally:
        best.ended = True
        pool.shutdown(wait=False)
    for future in wait(futures, 0.3).done:
        future.result()
    best.report("Sizing")


@cache
def load_sizing_kernels() -> None:
    """Compile or load the kernels, so that no clock counts the time."""
    load_kernels("prt", "trees")
    tiny = tiny_problem("prt")
    links = np.arange(4)
    problem = Loading(
        graph=tiny.graph,
        lane=links,
        link=links,
        capacity=np.full(4, 900.0),
        cost=np.ones(4),
        existing=np.zeros_like(links),
        demands=[tiny.pairs],
    )
    best = Best(problem, Run(RunSettings()))
    best.offer(_shortest_flows(best.problem))
    Annealer(best).cool(0.01, np.ones(4, bool))
    cheaper_cover(best, [], 0)
    master = BendersMaster(problem)
    routing = PenaltyRouting(problem)
    relax(Best(problem, best.run), master, routing)
    master.add(routing.extend(np.ones(4)), master.added)
    random = np.random.default_rng(0)
    CutSetSearch(problem, random).violated(np.zeros(4), np.ones(4), 1)
    MetricSearch(problem, random).search_near(np.ones(4), master.added, routing.load)
