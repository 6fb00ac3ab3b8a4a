// Clicks and keys on a map, and the points of a route that is being drawn.
// The points are kept here and sent whole, so that no quick click is lost while the server works out the way.
// The server's own points replace them whenever its `revision` changes.
const SNAP_PX = 10;

const isRouting = (state) => Boolean(state.view.editing?.waypoints);

function clicked(state, kind, id, { latlng, originalEvent }) {
  if (state.dragged) return;
  if (!isRouting(state)) state.send({ kind, id, x: latlng.lng, y: latlng.lat, shift: originalEvent.shiftKey });
  else if (originalEvent.detail > 1) finishRoute(state); // the first click of the two has set the last point
  else changeRoute(state, [...state.waypoints, snapped(state, latlng)]);
}

// A click that just misses a junction would leave a stub of guideway in the side street.
function snapped({ map, view, shapes }, at) {
  const pixel = map.latLngToContainerPoint(at);
  const away = (place) => map.latLngToContainerPoint(place).distanceTo(pixel);
  const junctions = shapes.slice(0, view.streets).flatMap((shape) => [shape[0], shape.at(-1)]);
  const [nearest] = junctions.filter((place) => away(place) <= SNAP_PX).sort((a, b) => away(a) - away(b));
  return nearest ?? [at.lat, at.lng];
}

function changeRoute(state, waypoints, finished = false) {
  if (state.finishing) return;
  Object.assign(state, { waypoints, finishing: finished });
  drawWaypoints(state);
  state.send({ kind: "route", points: waypoints.map(([y, x]) => [x, y]), finished });
}

function finishRoute(state) {
  if (isRouting(state) && state.waypoints.length > 1) changeRoute(state, state.waypoints, true);
}

function drawWaypoints({ draft, waypoints }) {
  draft.clearLayers();
  for (const at of waypoints) draft.addLayer(Leaflet.circleMarker(at, { ...DRAFT, radius: 4, fillColor: "#fff", fillOpacity: 1 }));
}

function keyPressed(state, event) {
  if (!state.view.editing || event.target.matches("input, textarea")) return;
  const onMap = state.map.getContainer().contains(event.target);
  if (!isRouting(state)) {
    if (event.key === "Escape" && onMap) state.send({ kind: "escape" });
  } else if (state.waypoints.length) {
    if (event.key === "Escape") changeRoute(state, []);
    if (event.key === "Backspace") changeRoute(state, state.waypoints.slice(0, -1));
    if (event.key === "Enter" && !event.target.matches("a, button:not([aria-checked=true])")) finishRoute(state);
  }
}

function listenForEdits(state) {
  const { map } = state;
  const box = map.getContainer();
  Object.assign(state, { waypoints: [], draft: Leaflet.layerGroup().addTo(map) });
  const pressed = (event) => beginDrag(state, event);
  box.addEventListener("pointerdown", pressed, true);
  map.on("unload", () => box.removeEventListener("pointerdown", pressed, true));
  map.on("click", (event) => clicked(state, "ground", null, event));
}

function followEditing(state) {
  const { editing } = state.view;
  state.map.getContainer().classList.toggle("editing", Boolean(editing));
  if (editing?.box) state.map.boxZoom.disable();
  else state.map.boxZoom.enable();
  if (isRouting(state) && state.revision === editing.revision) return;
  Object.assign(state, { revision: isRouting(state) ? editing.revision : null, waypoints: editing?.waypoints ?? [], finishing: false });
  drawWaypoints(state);
}

document.addEventListener("keydown", (event) => {
  for (const box of document.querySelectorAll(".podway-map.editing")) keyPressed(box.podway, event);
});
