"""Small GTFS feeds, laid out in metres."""

from podway._base import zipped
from podway._reading import File
from tests.towns import at

STOPS = {"A": (0, 0), "B": (500, 0), "C": (2000, 0), "D": (2000, 2000), "Far": (9000, 0)}
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def clock(minutes):
    return "" if minutes is None else f"{minutes // 60:02}:{minutes % 60:02}:00"


def every(headway, calls, route="U", service="work", hours=(6, 10)):
    """Return trips that call at each stop so many minutes after their start."""
    return [
        (route, service, [(stop, None if after is None else start + after) for stop, after in calls.items()])
        for start in range(60 * hours[0], 60 * hours[1], headway)
    ]


def tables(trips, stops=STOPS, **others):
    """Return a feed's texts by name. Its calendar is of May 2024, which starts on a Wednesday."""
    places = zip(stops, at(*stops.values()).to_numpy(), strict=True)
    return {
        "stops": "stop_id,stop_name,stop_lon,stop_lat\n"
        + "".join(f"{n},{n},{x:.7f},{y:.7f}\n" for n, (x, y) in places),
        "routes": "route_id,route_short_name,route_type\nU,U,1\nS,S,109\nT,T,900\nBus,Bus,3\n",
        "calendar": WEEK + "work,1,1,1,1,1,0,0,20240501,20240531\nrest,0,0,0,0,0,1,1,20240501,20240531\n",
        "trips": "trip_id,route_id,service_id,shape_id\n"
        + "".join(f"t{n},{route},{service},{route}\n" for n, (route, service, _) in enumerate(trips)),
        "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
        + "".join(
            f"t{n},{5 * rank},{stop},{clock(time)},{clock(time)}\n"
            for n, (_, _, calls) in enumerate(trips)
            for rank, (stop, time) in enumerate(calls)
        ),
    } | others


def feed(trips, stops=STOPS, **others):
    return archive(tables(trips, stops, **others))


def archive(texts):
    return File("feed.zip", zipped({f"{name}.txt": text.encode() for name, text in texts.items() if text}))
