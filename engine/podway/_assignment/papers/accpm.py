"""The proximal analytic centre cutting-plane method (Babonneau 2006, ch. 5 and 6).

It maximises the Lagrangian bound over link tolls. Each routing gives one cut, the next tolls are the centre
of what the cuts leave (`analytic_centre`), and the centre's multipliers mix the routings into flows. Only
the links whose flows call for a toll are variables (the active set, 5.5), and far cuts are eliminated (6.4.1).
A proximal term pulls each centre towards the best tolls so far. For smooth costs its weight follows the gap,
as in a level method.

    maximise z - sum of conjugates(free time + toll)  subject to  z <= flow[k] @ (free time + toll)  for each routing k
"""

from dataclasses import replace
from functools import partial

import numpy as np

from podway._assignment.papers.analytic_centre import Centre, recentre
from podway._assignment.problem import BestFlows
from podway._base import Floats, Ints
from podway._model import SmoothCost
from podway._routing import Router, replayed

_LEAST_PROXIMAL = 1.0  # the least proximal weight, for tolls in units of a typical link's cost
_FIRST_PROXIMAL = 1e3  # the first one: a large weight is steady, but slow
_MOST_PROXIMAL = 1e12  # the largest one
_MILD_PROXIMAL = 1e4  # it is not lowered past this for the flows' sake, as a small set's centre gets imprecise
_AIM = 0.5  # the share of the gap that a centre should promise to close: more overshoots, and less crawls
_LOOSEN = 0.8  # factor on the weight after a step that raised the bound, where it does not follow the gap
_TIGHTEN = 1.3  # factor on the weight after a step that did not
_FAR = 10.0  # times the median slack: dropping nearer cuts makes centring cheaper, but they may have to be found again
_FEW_CUTS = 20  # so few cost little, and none is dropped
_PATIENCE = 500  # iterations without progress: more may yet close the gap, fewer end a stall sooner
_NEGLIGIBLE = 0.2  # share of the gap that links without a toll may cost: more saves variables, but weakens the bound


def improve(best: BestFlows, router: Router | None = None) -> None:
    """Iterate until the gap is reached, the demand is proven not to fit, or time is up."""
    method = _CuttingPlanes(best, router)
    while not best.done and not best.overloaded and not best.run.must_stop() and method.iterate():
        best.report()


class _CuttingPlanes:
    def __init__(self, best: BestFlows, router: Router | None) -> None:
        self._best = best
        self._problem = best.problem
        self._cost = best.problem.cost
        self._router = router or Router(self._problem.graph, self._problem.pairs, best.run.threads)
        self._active: Ints = np.zeros(0, np.int64)
        self._prices: list[Floats] = []
        self._flows = np.zeros((0, self._problem.graph.arc_count))
        self._empty = self._flows.copy()
        self._query(self._cost.free_time)
        self._mixed = self._flows[0]
        paid = float(self._mixed @ self._cost.free_time)
        self._unit = paid / float(self._mixed.sum()) or 1.0  # what one vehicle typically pays on one link
        size = paid or float(self._mixed.sum())
        self._proximal = _FIRST_PROXIMAL
        self._idle = 0
        self._centre = Centre(
            toll=np.zeros(0),
            toll_multiplier=np.zeros(0),
            cost=paid,
            slack=np.full(2, 0.1 * size),
            multiplier=np.full(2, 10 / size),
        )
        best.report()

    def iterate(self) -> bool:
        """Find the next centre, recover flows from it, and cut it. False if no more progress can be made."""
        best = self._best
        centre = self._centre
        old_bound = best.bound
        old_objective = best.objective
        self._update_active_set()
        if not self._recentre(centre, self._proximal):
            return False
        self._recover_flows(centre)
        fits = self._problem.fits(self._mixed)
        # The proximal term makes flows pass capacities. Near the optimum, a centre without it may mend that (7.2.3).
        close = centre.slack[0] <= best.run.gap * abs(best.bound)
        if close and not fits and self._recentre(loose := replace(centre), _LEAST_PROXIMAL):
            self._recover_flows(loose)
        self._eliminate_far_cuts()
        self._cut_centre()

        raised = best.bound > old_bound
        if fits and isinstance(self._cost, SmoothCost) and best.objective > old_bound:
            # These flows near the optimum long before the bound, so the gap tells how far the bound has yet to go.
            predicted = centre.slack[0] / (best.objective - old_bound)
            change = np.clip(predicted / _AIM, 0.5, 2.0)
        elif close and self._proximal > _MILD_PROXIMAL:
            change = _LOOSEN  # only the flows are wanting, and cuts from too near the best tolls mix into none that fit
        else:
            change = _LOOSEN if raised else _TIGHTEN
        self._proximal = float(np.clip(self._proximal * change, _LEAST_PROXIMAL, _MOST_PROXIMAL))
        self._idle = 0 if raised or best.objective < old_objective else self._idle + 1
        return self._idle < _PATIENCE

    def _recentre(self, centre: Centre, proximal: float) -> bool:
        active = self._active
        free = self._cost.free_time
        weights = np.ones(len(centre.slack))
        weights[0] = 2 * len(weights) + len(active) / 2  # the bound outweighs the cuts, which draws the centre upwards
        return recentre(
            centre,
            cuts=self._flows[:, active],
            levels=self._flows @ free,
            surface=self._surface,
            best=self._best.bound,
            anchor=(self._best.price - free)[active],
            proximal=proximal / self._unit**2,
            weights=weights,
        )

    def _recover_flows(self, centre: Centre) -> None:
        share = centre.multiplier[1:] / centre.multiplier[1:].sum()
        self._mixed = share @ self._flows
        empty = share @ self._empty
        rounds = list(zip(self._prices, share.tolist(), strict=True))
        self._best.offer_flow(
            self._mixed, partial(replayed, self._router, np.maximum(self._mixed - empty, 0.0), empty, rounds)
        )

    def _cut_centre(self) -> None:
        centre = self._centre
        price = self._cost.free_time.copy()
        price[self._active] += centre.toll
        self._query(price)
        typical = float(np.median(centre.slack[1:]))
        centre.slack = np.append(centre.slack, 0.3 * typical)
        centre.multiplier = np.append(centre.multiplier, 1 / typical)

    def _query(self, price: Floats) -> None:
        self._prices.append(self._problem.barred(price))
        routing = self._router.route(self._prices[-1])
        self._flows = np.vstack([self._flows, routing.total])
        self._empty = np.vstack([self._empty, routing.empty])
        self._best.offer_price(price, float(routing.cost.sum()))

    def _surface(self, toll: Floats) -> tuple[float, Floats, Floats]:
        price = self._cost.free_time.copy()
        further = self._cost.free_time.copy()
        nudge = 1e-3 * toll + 1e-13 * price[self._active]
        price[self._active] += toll
        further[self._active] += toll + nudge
        flow = self._cost.best_flow(price)
        more = self._cost.best_flow(further)
        value = (price * flow - self._cost.total(flow))[self._active].sum()
        return float(value), flow[self._active], np.maximum((more - flow)[self._active], 0.0) / nudge

    def _update_active_set(self) -> None:
        """Give a toll to each link whose flow does not fit, or costs noticeably more than at free flow."""
        cost = self._cost
        centre = self._centre
        best = self._best
        flow = self._mixed
        delay = cost.total(flow) - cost.free_time * flow
        negligible = _NEGLIGIBLE * best.run.gap * abs(best.bound) / len(flow)
        wanted = np.flatnonzero(((flow > cost.capacity) | (delay > negligible)) & self._problem.usable)
        new = np.setdiff1d(wanted, self._active)
        toll = np.minimum(0.05 * self._unit, 1 / (centre.multiplier[0] * 0.3 * flow[new]))
        self._active = np.append(self._active, new)
        centre.toll = np.append(centre.toll, toll)
        centre.toll_multiplier = np.append(centre.toll_multiplier, 1 / toll)

    def _eliminate_far_cuts(self) -> None:
        centre = self._centre
        near = centre.slack[1:] <= _FAR * np.median(centre.slack[1:])
        if len(near) > _FEW_CUTS and not near.all():
            self._prices = [price for price, keep in zip(self._prices, near, strict=True) if keep]
            self._flows = self._flows[near]
            self._empty = self._empty[near]
            keep = np.append(True, near)  # the bound's constraint comes first
            centre.slack = centre.slack[keep]
            centre.multiplier = centre.multiplier[keep]
