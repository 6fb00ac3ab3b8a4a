// Turns a view into Leaflet's layers.
// Trams run in the streets, so theirs is a pale band that shows on both sides of the guideway.
const GROUND_LINES = { water: { weight: 3 }, rail: { weight: 2 }, subway: { weight: 2, dashArray: "2 4" }, tram: { weight: 8, opacity: 0.35 } };

const pairsOf = (flat) => flat.flatMap((y, i) => (i % 2 ? [] : [[y, flat[i + 1]]]));
const themeColour = (box, name) => getComputedStyle(box).getPropertyValue(name);

// Draws the city under the network. It seldom changes, so it has a canvas of its own.
function paintGround(state, { areas, lines }, colour) {
  const quiet = { renderer: state.groundRenderer, interactive: false };
  state.ground.clearLayers();
  for (const [kind, shapes] of Object.entries(areas)) {
    const style = { ...quiet, stroke: false, fillColor: colour(`--${kind}`), fillOpacity: 1 };
    shapes.forEach((rings) => state.ground.addLayer(Leaflet.polygon(rings.map(pairsOf), style)));
  }
  for (const [kind, shapes] of Object.entries(lines)) {
    const style = { ...quiet, color: colour(`--${kind}`), ...GROUND_LINES[kind] };
    if (shapes.length) state.ground.addLayer(Leaflet.polyline(shapes.map(pairsOf), style));
  }
}

function paint(state, view) {
  const { map, drawn, renderer, focus: focusBefore } = state;
  const box = map.getContainer();
  Object.assign(state, { view, markers: new Map(), focus: JSON.stringify(view.highlight) });

  const colour = (name) => themeColour(box, name);
  const shapes = (state.shapes = view.shapes.map(pairsOf));
  const groundStamp = `${view.backdrop.stamp} ${view.dark}`;
  if (state.groundStamp !== groundStamp) paintGround(state, view.backdrop, colour);
  state.groundStamp = groundStamp;
  const add = (layer, kind, { id, tip }) => {
    if (tip) {
      const content = () => element("div", "", element("b", tip[0]), tip.slice(1).join("\n"));
      layer.bindTooltip(content, { sticky: true, direction: "top", offset: [0, -8], opacity: 1 });
    }
    drawn.addLayer(layer.on("click", (event) => clicked(state, kind, id, event)));
    return layer;
  };
  const quiet = { renderer, interactive: false };
  const alone = { renderer, bubblingMouseEvents: false };

  state.isClose = isClose(state);
  const pieces = state.isClose ? piecesOf(view.closeUp) : [];
  const toScale = new Set(pieces.map((piece) => piece.link_id));

  drawn.clearLayers();
  if (state.isClose) paintBuildings(state, colour);
  drawn.addLayer(Leaflet.polyline(shapes.slice(0, view.streets), { ...quiet, color: colour("--street"), weight: 1.5 }));
  for (const dot of view.dots) {
    add(Leaflet.circle(dot.at, { ...alone, radius: dot.metres, stroke: false, fillColor: dot.colour, fillOpacity: 0.6 }), "ground", dot);
  }
  for (const stop of view.backdrop.stops) {
    const style = { radius: stop.kind === "tram" ? 2 : 3, color: colour(`--${stop.kind}`), weight: 1.5, fillColor: colour("--paper"), fillOpacity: 1 };
    add(Leaflet.circleMarker(stop.at, { ...alone, ...style }), "ground", { tip: [stop.name, `Today's ${stop.kind} stop`] });
  }
  for (const area of view.areas) {
    drawn.addLayer(Leaflet.polygon([area.shape, ...area.holes].map((ring) => shapes[ring]), { ...quiet, color: area.colour, weight: 1, fillOpacity: area.opacity }));
  }
  const marked = Leaflet.polyline(view.highlight.map((shape) => shapes[shape]), { ...quiet, color: colour("--halo"), weight: view.editing ? 14 : 38, opacity: 0.8 });
  drawn.addLayer(marked);
  for (const line of view.lines.filter(({ id }) => !toScale.has(id))) {
    const course = line.back ? [...shapes[line.shape]].reverse() : shapes[line.shape];
    const side = line.side ? line.width / 2 + 0.6 : 0;
    const style = { color: line.colour, weight: line.width, dashArray: line.dashed ? "5 6" : null, side, arrow: line.arrow };
    add(new Band(course, { ...alone, ...style, lineCap: side || line.dashed ? "butt" : "round" }), "link", line);
  }
  if (state.isClose) paintAlignment(state, pieces, add, colour);
  for (const point of view.points) {
    const style = { radius: point.radius, color: "#22262b", weight: 2, fillColor: point.colour, fillOpacity: 1 };
    state.markers.set(point.id, add(Leaflet.circleMarker(point.at, { ...alone, ...style }), "station", point));
  }
  if (view.playback) drawn.addLayer(new Playback(view.playback, shapes, view.points));
  if (view.highlight.length && focusBefore && state.focus !== focusBefore && !map.getBounds().intersects(marked.getBounds())) {
    map.panTo(marked.getBounds().getCenter());
  }
  state.sections = legendSections(box, view, state.isClose);
  fillLegend(state);
  placeNames(state);
  box.dataset.lines = view.lines.length;
  box.dataset.pieces = pieces.length;
  box.classList.toggle("with-close-up", Boolean(view.closeUp));
  box.dataset.dots = view.dots.length;
  box.dataset.stations = view.points.length;
  box.dataset.highlighted = view.highlight.length;
}
