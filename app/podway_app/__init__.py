"""Podway's web app. Everything in it is private: start it with ``podway app``."""
