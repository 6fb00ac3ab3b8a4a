// Dragging on a map that is being edited: a station to its new place, or a box about links or a study area.
const LEAST_DRAG_PX = 5;
const DRAFT = { interactive: false, color: "#e0590b", weight: 2 };

// Returns the point of the streets that is nearest to a pixel. `courses` are the streets, in pixels too.
function nearestOn(courses, pixel) {
  let [best, least] = [pixel, Infinity];
  for (const points of courses) {
    for (let i = 1; i < points.length; i++) {
      const point = Leaflet.LineUtil.closestPointOnSegment(pixel, points[i - 1], points[i]);
      if (point.distanceTo(pixel) < least) [best, least] = [point, point.distanceTo(pixel)];
    }
  }
  return best;
}

function stationAt({ map, view }, pixel) {
  const away = (point) => map.latLngToContainerPoint(point.at).distanceTo(pixel);
  const near = view.points.filter((point) => point.id && away(point) <= point.radius + 3);
  return near.sort((a, b) => away(a) - away(b))[0];
}

// The station follows the pointer, and a ring shows where it would land. It stays there until the next view comes.
function stationDrag(state, station) {
  const { map, view, shapes } = state;
  const zoom = map.getZoom();
  const courses = shapes.slice(0, view.streets).map((shape) => shape.map((at) => map.project(at, zoom)));
  const landing = (at) => map.unproject(nearestOn(courses, map.project(at, zoom)), zoom);
  const ring = Leaflet.circleMarker(station.at, { ...DRAFT, radius: station.radius + 5 });
  const put = (at) => state.markers.get(station.id)?.closeTooltip().setLatLng(at);
  return {
    move(at) {
      put(at);
      ring.setLatLng(landing(at)).addTo(map);
    },
    drop(at) {
      ring.remove();
      put(landing(at));
      state.send({ kind: "drop", id: station.id, x: at.lng, y: at.lat });
    },
    cancel() {
      ring.remove();
      put(station.at);
    },
  };
}

function boxDrag(state, start) {
  const outline = Leaflet.rectangle([start, start], { ...DRAFT, dashArray: "5 4", fillOpacity: 0.08 });
  return {
    move: (at) => outline.setBounds([start, at]).addTo(state.map),
    drop(at) {
      outline.remove();
      const box = Leaflet.latLngBounds(start, at);
      state.send({ kind: "box", bounds: [box.getWest(), box.getSouth(), box.getEast(), box.getNorth()] });
    },
    cancel: () => outline.remove(),
  };
}

// Returns what a press would begin, or nothing if it is the map that should move.
function dragFrom(state, press) {
  const { stations, box } = state.view.editing ?? {};
  const pixel = state.map.mouseEventToContainerPoint(press);
  if (box === "always" || (box === "shift" && press.shiftKey)) return boxDrag(state, state.map.containerPointToLatLng(pixel));
  const station = stations && stationAt(state, pixel);
  return station ? stationDrag(state, station) : null;
}

function beginDrag(state, press) {
  state.dragged = false;
  if (press.button || !press.isPrimary || press.target.closest(".leaflet-control")) return;
  const drag = dragFrom(state, press);
  if (!drag) return;
  const { map } = state;
  const listening = new AbortController();
  const on = (type, listener) => document.addEventListener(type, listener, { signal: listening.signal, capture: true });
  const end = (how) => {
    listening.abort();
    map.dragging.enable();
    if (state.dragged) how();
  };
  map.dragging.disable();
  on("pointermove", (event) => {
    state.dragged ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) >= LEAST_DRAG_PX;
    if (state.dragged) drag.move(map.mouseEventToLatLng(event));
  });
  on("pointerup", (event) => end(() => drag.drop(map.mouseEventToLatLng(event))));
  on("pointercancel", () => end(drag.cancel));
  on("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    end(drag.cancel);
  });
}
