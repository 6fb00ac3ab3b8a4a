"""Assignment: `assign` and its result, and for other solvers the problem, its solution and the arrays behind both."""

from podway._assignment.assign import assign, load_kernels, tiny_problem
from podway._assignment.commodities.result import commodity_flows
from podway._assignment.detours import limit_notes
from podway._assignment.largest_share import largest_share
from podway._assignment.methods import methods_for, solve_problem
from podway._assignment.papers.frank_wolfe import step_length
from podway._assignment.problem import BestFlows, Problem, Solution
from podway._assignment.result import Assignment, leaving_out, renamed, tight_turns, workings
from podway._assignment.setup import Arcs, Setup
from podway._assignment.skims import skims
from podway._assignment.stages import fit_all
from podway._assignment.warm_start import carried_over
