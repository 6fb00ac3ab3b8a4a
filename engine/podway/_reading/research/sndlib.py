"""SNDlib's XML networks, for sizing."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from podway._base import InputError
from podway._model import Demand, Network, Scenario, line_lengths_m, link_lines
from podway._reading.account import network_notes
from podway._reading.files import File

_LEFT_OUT = {
    "setupCost": "set-up costs",
    "routingCost": "routing costs",
    "preInstalledModule": "pre-installed capacities",
    "maxPathLength": "limits on path length",
    "admissiblePaths": "lists of admissible paths",
}


def read_sndlib(file: File, *, directed: bool) -> Scenario:
    """Return the network with no tracks yet. A track is a link's first module; both directions share it."""
    text = re.sub(r"^\s*<\?xml[^>]*>", "", file.text())
    try:
        if "<!DOCTYPE" in text:
            raise ValueError("it has a DOCTYPE")
        root = ElementTree.fromstring(text)
        return _scenario(root, file.name.rpartition(".")[0], directed)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    except (SyntaxError, ValueError, KeyError) as error:
        raise InputError(f"{file.name} is damaged, or is no SNDlib network: {error}.") from None


def _value(element: ElementTree.Element, tag: str) -> str:
    text = element.findtext(f".//{{*}}{tag}")
    if text is None:
        raise InputError(f"'{element.get('id')}' has no {tag}.")
    return text.strip()


def _scenario(root: ElementTree.Element, name: str, directed: bool) -> Scenario:
    def table(path: str, **tags: str) -> pd.DataFrame:
        rows = [[each.get("id"), *(_value(each, tag) for tag in tags.values())] for each in root.iterfind(path)]
        return pd.DataFrame(rows, columns=["id", *tags])

    nodes = table(".//{*}nodes/{*}node", x="x", y="y").rename(columns={"id": "node_id"})
    links = table(
        ".//{*}links/{*}link",
        from_node_id="source",
        to_node_id="target",
        capacity="addModule/{*}capacity",
        track_cost="addModule/{*}cost",
    )
    if links.empty:
        raise ValueError("it has no links")
    links = links.assign(link_id=links.id, length_m=0, tracks=0, two_way=not directed, shared=not directed)
    network = Network(
        nodes,
        links,
        geographic=root.find(".//{*}nodes[@coordinatesType='geographical']") is not None
        and bool(np.abs(nodes.y.astype(float)).max() <= 90),
    )
    network = network.replace(
        links=network.links.assign(length_m=line_lengths_m(link_lines(network), geographic=network.geographic))
    )
    left = [label for tag, label in _LEFT_OUT.items() if root.find(f".//{{*}}{tag}") is not None]
    further = len(root.findall(".//{*}addModule")) - len(links)
    if further:
        left.append(f"{further:,} further modules")
    notes = [f"A track is each link's first module. Left out: {', '.join(left) or 'nothing'}."]
    ends = set(zip(links.from_node_id, links.to_node_id, strict=True))
    if not directed and ends == {(b, a) for a, b in ends}:
        notes.append("Every link has an opposite one, so this network may be meant as directed (--directed).")
    trips = table(".//{*}demands/{*}demand", origin="source", destination="target", trips="demandValue")
    return Scenario(
        network,
        nodes.assign(station_id=nodes.node_id),
        Demand(trips),
        name=name,
        cost="linear",
        notes=network_notes(notes),
    )
