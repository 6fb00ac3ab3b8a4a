"""The solvers, beside known optima and other programs."""
