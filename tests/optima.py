"""Published and independently computed optima, as (source, settings of load, cost, optimum, its precision)."""

_WEIGHTS = {"distance_weight": 0.04, "toll_weight": 0.02}
ROADS = [
    ("tntp/SiouxFalls", {}, "bpr", 4231335.287, 1e-9),
    ("tntp/Barcelona", {}, "bpr", 1265654.922, 1e-9),
    ("tntp/Chicago-Sketch", _WEIGHTS, "bpr", 17313018.739, 1e-9),
    ("tntp/Chicago-Sketch", {}, "bpr", 16748439, 1e-6),
    ("tntp/Anaheim", {}, "bpr", 1286032.2, 1e-6),
    ("tntp/Berlin-Friedrichshain", {}, "bpr", 618038.88, 1e-6),
    ("tntp/Berlin-Center", {}, "bpr", 20817230, 1e-6),
]
_BY_COST = {
    "planar30": (44350624, 40.5668, 4.44549e7),
    "planar100": (231339582, 226.299, 2.29114e8),
    "planar300": (689979138, 329.120, 6.90748e8),
    "planar1000": (3449610922, 1250.92, 3.41859e9),
    "grid1": (827319, 66.4002, 8.33599e5),
    "grid7": (25864036.6, 776.566, 2.60669e7),
    "grid10": (164110897, 2212.89, 1.66084e8),
    "grid15": (3593521780, 1544.15, 3.61568e9),
}
PLANAR_AND_GRID = [
    (f"mcf/{name}.txt", {}, cost, optimum, 1e-7 if cost == "linear" else 1e-5)
    for name, optima in _BY_COST.items()
    for cost, optimum in zip(("linear", "kleinrock", "bpr"), optima, strict=True)
]


def reproduces(result, optimum, precision):
    """Whether the optimum lies between a result's bound and its objective."""
    return result.lower_bound * (1 - precision) <= optimum <= result.objective * (1 + precision)
