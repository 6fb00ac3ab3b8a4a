"""Compiled kernels that route trips and empty vehicles at given link prices."""

from podway._routing.bounded_flow import BoundedFlow
from podway._routing.empties import EmptyFlow, pivot_to_optimum
from podway._routing.graph import Graph, Pairs
from podway._routing.laws import FIRST_PARAMETER, FLOW, PRICE, SLOPE, address_of, apply_everywhere, arc_table, invert
from podway._routing.limited import LimitedFlows, LimitedRouter, RouteLimit
from podway._routing.mixture import Mixture, replayed
from podway._routing.path_flows import PathFlows
from podway._routing.paths import Paths, no_paths
from podway._routing.router import Router, Routing, summing
from podway._routing.routes import DeferredRoutes, Routes
from podway._routing.trees import distance_table, enlarged, grow_tree, heap_pop, heap_push, load_trees
