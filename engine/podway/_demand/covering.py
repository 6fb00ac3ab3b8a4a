"""Choosing sites so that both ends of many journeys are a short walk from one: greedily, then by moving one at a time.

An end is covered to the degree that its nearest site is near, and a journey counts with the product of its two ends.
"""

import numpy as np
from scipy import sparse

from podway._base import Bools, Floats

_FIRST_COVER = 0.05  # assumed everywhere while sites are added, or a first site would gain nothing
_MOST_SWEEPS = 8


class Covering:
    """`worth` is what each pair of ends would win beside two stations. `cover` is sites by ends."""

    def __init__(self, worth: sparse.csr_array, cover: sparse.csr_array, too_near: list[list[int]]) -> None:
        self._worth = worth + worth.T
        self._cover = cover
        self._too_near = too_near
        self._site = np.repeat(np.arange(cover.shape[0]), np.diff(cover.indptr))

    def choose(self, fixed: list[int], count: int) -> list[int]:
        """Return `count` sites beside the fixed ones, or as many as there is room for, those that add most first."""
        chosen = self.greedy(fixed, count)
        for _ in range(_MOST_SWEEPS if len(fixed) + len(chosen) > 2 else 0):
            before = list(chosen)
            for place in range(len(chosen)):
                site = self._best_beside(fixed + chosen[:place] + chosen[place + 1 :], 0.0)
                chosen[place] = chosen[place] if site is None else site
            if chosen == before:
                break
        ordered: list[int] = []
        while len(ordered) < len(chosen):
            gain = self._gains(fixed + ordered, 1e-3)
            ordered.append(max((site for site in chosen if site not in ordered), key=gain.__getitem__))
        return ordered

    def greedy(self, fixed: list[int], count: int, barred: Bools | None = None) -> list[int]:
        """Return up to `count` sites beside the fixed ones, each time the one that adds most and is not `barred`."""
        chosen: list[int] = []
        while len(chosen) < count and (site := self._best_beside(fixed + chosen, _FIRST_COVER, barred)) is not None:
            chosen.append(site)
        return chosen

    def _best_beside(self, others: list[int], floor: float, barred: Bools | None = None) -> int | None:
        gain = self._gains(others, floor)
        if barred is not None:
            gain[barred] = -1.0
        for site in others:
            gain[self._too_near[site]] = -1.0
        return int(gain.argmax()) if gain.max() >= 0 else None

    def _gains(self, sites: list[int], floor: float) -> Floats:
        covered = np.full(self._cover.shape[1], floor, np.float32)
        taken = self._cover[sites]
        np.maximum.at(covered, taken.indices, taken.data)
        partners = self._worth @ covered
        end = self._cover.indices
        more = np.maximum(self._cover.data - covered[end], 0) * partners[end]
        return np.bincount(self._site, more, self._cover.shape[0]).astype(float)
