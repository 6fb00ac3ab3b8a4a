"""The built guideway to scale: tracks, turns, turning loops and stations."""
