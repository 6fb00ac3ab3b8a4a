"""A made-up town, in the forms that OpenStreetMap data come in."""

from xml.sax.saxutils import quoteattr

METRE = 1 / 111_195


def town(ways):
    """Return an Overpass reply from ([(east, north) in metres, ...], tags). Equal points are one node."""
    nodes = {}
    elements = [
        {
            "type": "way",
            "id": row + 1,
            "nodes": [nodes.setdefault(at, len(nodes) + 1) for at in points],
            "tags": tags,
        }
        for row, (points, tags) in enumerate(ways)
    ]
    for (east, north), node in nodes.items():
        elements.append(
            {"type": "node", "id": node, "lon": round(10 + east * METRE, 7), "lat": round(north * METRE, 7)}
        )
    return {"elements": elements}


def grid_town():
    """Four streets by four, 300 m apart, with a building and a footpath."""
    steps = range(0, 1200, 300)
    ways = [([(x, y) for x in steps], {"highway": "secondary", "name": f"Straße {y}"}) for y in steps]
    ways += [([(x, y) for y in steps], {"highway": "tertiary", "name": f"Weg {x}", "maxspeed": "30"}) for x in steps]
    ways += [
        ([(0, 0), (100, 50), (50, 100), (0, 0)], {"building": "yes"}),
        ([(0, 0), (300, 300)], {"highway": "footway"}),
    ]
    return town(ways)


def square(east, north, side):
    return [(east, north), (east + side, north), (east + side, north + side), (east, north + side), (east, north)]


def built_town():
    """Four streets by four, with 36 blocks of flats and 36 offices."""
    steps, plots = range(0, 1200, 300), range(50, 900, 150)
    ways = [([(x, y) for x in steps], {"highway": "secondary"}) for y in steps]
    ways += [([(x, y) for y in steps], {"highway": "tertiary"}) for x in steps]
    for shift, kind in ((0, "apartments"), (30, "office")):
        ways += [(square(x + shift, y, 20), {"building": kind}) for x in plots for y in plots]
    return town(ways)


def as_xml(reply):
    parts = []
    for each in sorted(reply["elements"], key=lambda each: each["type"]):
        if each["type"] == "node":
            parts.append(f'<node id="{each["id"]}" lat="{each["lat"]:.7f}" lon="{each["lon"]:.7f}"/>')
        else:
            nodes = "".join(f'<nd ref="{node}"/>' for node in each["nodes"])
            tags = "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in each["tags"].items())
            parts.append(f'<way id="{each["id"]}">{nodes}{tags}</way>')
    return '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n' + "\n".join(parts) + "\n</osm>\n"
