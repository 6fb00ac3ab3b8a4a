"""Lets one thread at a time import the engine.

The launcher and the first tab start on it together. Numba's modules import each other in circles, so two threads that
enter at different places can each find the other's half loaded, which breaks it until the app is restarted.
"""

import threading

IMPORTING = threading.Lock()
