import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from podway import Vehicle
from podway._model.link_costs.prt import ExactPrtCost, PrtCost


def link(law, length=1000.0, speed=40.0, tracks=1.0, vehicle=None):
    return law(np.array([length]), np.array([speed]), np.array([tracks]), vehicle or Vehicle())


@pytest.mark.parametrize("law", [PrtCost, ExactPrtCost])
def test_the_thesis_figures(law):
    cost = link(law)
    assert (cost.free_flow_limit[0], cost.capacity[0]) == pytest.approx((1373, 1880.7), abs=0.5)
    assert 3600 * cost.time(np.array([0, 1373, cost.capacity[0]])) == pytest.approx([90, 90, 235.7], abs=0.05)
    assert Vehicle().critical_speed_kph == pytest.approx(15.27, abs=0.005)


def test_a_slow_link_has_no_congested_branch_and_tracks_multiply():
    slow, double = link(PrtCost, speed=10), link(PrtCost, tracks=2)
    assert slow.capacity == slow.free_flow_limit == pytest.approx(3600 / (1.08 + 10 / 21.6 + 0.5))
    assert double.time(np.array([3400.0])) == pytest.approx(link(PrtCost).time(np.array([1700.0])))


@given(
    law=st.sampled_from([PrtCost, ExactPrtCost]),
    length=st.sampled_from([0.0, 1.0, 800.0]),
    speed=st.floats(3, 120),
    reaction=st.floats(0, 3),
    markup=st.floats(0, 60),
)
def test_the_conjugate_matches_a_search_over_flows(law, length, speed, reaction, markup):
    cost = link(law, length, speed, vehicle=Vehicle(reaction_s=reaction))
    price = (cost.free_time + 1e-6) * markup
    flows = np.append(0, np.linspace(cost.free_flow_limit[0], cost.capacity[0], 20_001))
    best = (price * flows - cost.total(flows)).max()
    assert best - 1e-9 <= cost.conjugate(price)[0] <= best * (1 + 1e-5) + 1e-9
