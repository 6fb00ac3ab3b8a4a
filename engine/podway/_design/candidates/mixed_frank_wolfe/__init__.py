"""The mixed-integer Frank-Wolfe methods of Sharma et al. (2024): one search, three oracles."""

from podway._design.candidates.mixed_frank_wolfe.benders import BendersOracle
from podway._design.candidates.mixed_frank_wolfe.integer import IntegerOracle
from podway._design.candidates.mixed_frank_wolfe.oracle import Oracle
from podway._design.candidates.mixed_frank_wolfe.penalty import PenaltyOracle
from podway._design.candidates.mixed_frank_wolfe.search import search_with

__all__ = ["BendersOracle", "IntegerOracle", "Oracle", "PenaltyOracle", "search_with"]
