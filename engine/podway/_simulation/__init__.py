"""Simulation: random arrivals, a finite fleet, queues and merges, on the routes of the system optimum."""

from podway._simulation.result import Simulation
from podway._simulation.runs import POLICIES
from podway._simulation.simulate import load_simulation_kernels, replay, simulate
