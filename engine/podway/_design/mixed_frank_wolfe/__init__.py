"""The mixed-integer Frank-Wolfe methods of Sharma et al. (2024): one search, three oracles. Private."""
