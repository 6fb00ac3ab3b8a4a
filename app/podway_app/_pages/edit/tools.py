"""What clicks and drags on the edit page's map do."""

import shapely

import podway
from podway._model import Point, link_lines
from podway_app._components.map import Box, Click, Drop, Escape, Gesture, Target, Waypoints
from podway_app._pages.edit import route
from podway_app._pages.edit.log import make_edit
from podway_app._pages.edit.state import EditState, MapSelection, Tool
from podway_app._state.session import session


def clicked(click: Click) -> None:
    """Do what the tool does. A move or a new link that is refused is given up, not tried again at the next click."""
    place = (click.x, click.y)
    state = session().state(EditState)
    if state.moving_station is not None:
        _move(state.moving_station, place, state)
    elif state.tool is Tool.ADD_STATION and click.target is not Target.STATION:
        _add_station(place, state)
    elif state.tool is Tool.DRAW_LINK:
        _draw_to(place, state)
    elif click.target is Target.LINK and click.id is not None:
        others = state.selection.link_ids if click.shift else frozenset()
        state.selection = MapSelection(link_ids=others ^ {click.id})
    elif not click.shift:  # a near miss must not lose the links that were gathered
        state.selection = MapSelection(station_id=click.id)


def gestured(gesture: Gesture) -> None:
    state = session().state(EditState)
    match gesture:
        case Drop():
            _move(gesture.station_id, (gesture.x, gesture.y), state)
        case Box():
            state.selection = MapSelection(link_ids=state.selection.link_ids | _links_in(gesture))
        case Waypoints():
            route.drawn(gesture)
        case Escape():
            state.selection = MapSelection()
            state.discard_drafts()


def _links_in(box: Box) -> set[str]:
    """Return the links whose middle is in a box. Those that only touch it are mostly the side streets."""
    network = session().scenario.network
    middles = shapely.line_interpolate_point(link_lines(network), 0.5, normalized=True)
    return set(network.links.link_id[shapely.intersects(shapely.box(*box.bounds), middles)])


def _move(station_id: str, place: Point, state: EditState) -> None:
    own = session()
    state.discard_drafts()
    moved = podway.move_station(own.scenario, station_id, place)
    state.selection = MapSelection(station_id=station_id)
    make_edit(own, f"Moved the station {moved.stations.set_index('station_id').name[station_id]}", moved)


def _add_station(place: Point, state: EditState) -> None:
    own = session()
    added = podway.add_station(own.scenario, place)
    station = added.stations.iloc[-1]
    state.selection = MapSelection(station_id=station.station_id)
    make_edit(own, f"Added the station {station['name']}", added)


def _draw_to(place: Point, state: EditState) -> None:
    if state.anchor is None:
        state.anchor = place
        return
    own = session()
    start = state.anchor
    state.anchor = None
    drawn = podway.draw_link(own.scenario, start, place)
    link = drawn.network.links.iloc[-1]
    state.selection = MapSelection(link_ids=frozenset([link.link_id]))
    make_edit(own, f"Drew a link of {link.length_m:,.0f} m", drawn)
