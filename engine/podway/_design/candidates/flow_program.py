"""The flow model of design on HiGHS, without its objective.

incidence @ flow[k] = supply[k]         for each commodity k
total = sum of its commodities' flows   for each demand
flow[k] <= all that k sends * built     on each candidate's arcs
cost @ built <= budget
"""

import numpy as np
from scipy import sparse

from podway._base import InputError
from podway._design.candidates.choices import LinkChoices
from podway._routing import summing
from podway._solving import IntegerProgram

_MOST_COLUMNS = 2_000_000  # flow variables, above which the model is refused


class FlowProgram:
    """Columns: the candidates, each demand's `totals` by arc, as many `spare` ones, then the commodities' flows."""

    def __init__(self, choices: LinkChoices) -> None:
        graph = choices.graph
        count = len(choices.cost)
        cases = len(choices.problems)
        supplies = [each.pairs.supplies(graph.node_count) for each in choices.problems]
        case = np.repeat(np.arange(cases), [len(each) for each in supplies])
        supply = np.vstack(supplies)
        arcs = graph.arc_count
        sent = np.maximum(supply, 0).sum(axis=1)
        supply = supply[sent > 0]
        case = case[sent > 0]
        sent = sent[sent > 0]
        if len(supply) * arcs > _MOST_COLUMNS:
            raise InputError(f"This method would need {len(supply) * arcs:,} flow columns. Use branch-and-bound.")
        self.totals, self.spare = count + np.arange(2 * cases * arcs).reshape(2, cases, arcs)
        capacity = np.tile(choices.problems[0].cost.capacity, cases)
        upper = np.concatenate(
            [
                np.ones(count),
                np.where(capacity < sent.sum(), capacity, np.inf),
                np.full((cases + len(supply)) * arcs, np.inf),
            ]
        )
        self.program = IntegerProgram(np.zeros(len(upper)), 0, upper, np.arange(len(upper)) < count)

        optional = np.flatnonzero(choices.candidate >= 0)
        each = sparse.eye_array(len(supply))
        on_arc = sparse.eye_array(arcs, format="csr")
        built = sparse.kron(sent[:, None], summing(choices.candidate[optional], count).T)
        rows = sparse.block_array(
            [
                [None, None, sparse.kron(each, graph.incidence())],
                [None, -sparse.eye_array(cases * arcs, 2 * cases * arcs), sparse.kron(summing(case, cases), on_arc)],
                [-built, None, sparse.kron(each, on_arc[optional])],
                [sparse.csr_array(choices.cost[None]), None, None],
            ]
        )
        equal = np.append(supply, np.zeros(cases * arcs))
        linking = np.zeros(built.shape[0])
        self.program.require(
            rows,
            np.concatenate([equal, linking - np.inf, [-np.inf]]),
            np.concatenate([equal, linking, [choices.budget]]),
        )
