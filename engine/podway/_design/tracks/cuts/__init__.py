"""Inequalities that every design that fits must meet."""
