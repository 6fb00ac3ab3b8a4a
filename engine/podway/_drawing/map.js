// Draws a view (see view.py) with Leaflet. Users' text only ever goes into textContent.
const Leaflet = window.L;
const MOST_NAMES = 40;
// Trams run in the streets, so theirs is a pale band that shows on both sides of the guideway.
const GROUND_LINES = { water: { weight: 3 }, rail: { weight: 2 }, subway: { weight: 2, dashArray: "2 4" }, tram: { weight: 8, opacity: 0.35 } };
const TRACKS = { rail: "Railway", subway: "Subway", tram: "Tram" };

// A line that can keep to the right of its course, by pixels, and show its direction.
const Band = Leaflet.Polyline.extend({
  _projectLatlngs(latlngs, rings, bounds) {
    const exact = latlngs.map((at) => this._map.project(at).subtract(this._map.getPixelOrigin()));
    const ring = offset(Leaflet.LineUtil.simplify(exact, 0.7), this.options.side);
    ring.forEach((point) => bounds.extend(point));
    rings.push(ring);
  },
  _updatePath() {
    Leaflet.Polyline.prototype._updatePath.call(this);
    if (this.options.arrow && this._renderer._drawing && this._parts.length) {
      drawArrow(this._renderer._ctx, this._rings[0], this.options);
    }
  },
  _clickTolerance() {
    return this.options.weight / 2 + (this.options.side ? 1 : 5);
  },
});

function offset(points, side) {
  if (!side) return points;
  const rightOf = (a, b) => Leaflet.point(a.y - b.y, b.x - a.x).divideBy(a.distanceTo(b) || 1);
  return points.map((point, i) => {
    const before = rightOf(points[Math.max(i - 1, 0)], points[Math.max(i, 1)]);
    const after = i + 1 < points.length ? rightOf(point, points[i + 1]) : before;
    const mitre = Math.max(1 + before.x * after.x + before.y * after.y, 0.8);
    return point.add(before.add(after).multiplyBy(side / mitre));
  });
}

function drawArrow(context, points, { color, weight, side }) {
  const steps = points.slice(1).map((point, i) => point.distanceTo(points[i]));
  let left = steps.reduce((sum, step) => sum + step, 0) / 2;
  if (left < 13 || (side && weight < 4)) return;
  let i = 0;
  while (left > steps[i] && i + 1 < steps.length) left -= steps[i++];
  const along = points[i + 1].subtract(points[i]).divideBy(steps[i] || 1);
  const size = side ? weight * 0.42 : weight / 2 + 3.5;
  context.save();
  context.translate(points[i].x + along.x * left, points[i].y + along.y * left);
  context.rotate(Math.atan2(along.y, along.x));
  context.fillStyle = side ? "#fff" : color;
  context.beginPath();
  context.moveTo(size * 1.2, 0);
  context.lineTo(-size, size);
  context.lineTo(-size, -size);
  context.fill();
  context.restore();
}

function element(tag, text = "", ...children) {
  const made = document.createElement(tag);
  made.textContent = text;
  made.append(...children);
  return made;
}

function fillLegend(box, legend) {
  box.replaceChildren();
  for (const { title, entries } of legend) {
    box.append(element("b", title));
    for (const { label, colour, width, dashed, dot } of entries) {
      const swatch = element("i");
      swatch.style.cssText = dot
        ? "width:11px;height:11px;margin:0 6px;box-sizing:border-box;border-radius:50%;border:2px solid #22262b"
        : `border-top:${width}px ${dashed ? "dashed" : "solid"}`;
      swatch.style[dot ? "background" : "borderTopColor"] = colour;
      box.append(element("div", "", swatch, element("span", label)));
    }
  }
}

// Names the stations in view, leaving out those whose names would overlap.
function placeNames({ map, names, view }) {
  names.clearLayers();
  const shown = view.points.filter((point) => point.label && map.getBounds().contains(point.at));
  const taken = [];
  for (const point of shown.length > MOST_NAMES ? [] : shown) {
    const label = point.label.length > 26 ? `${point.label.slice(0, 25)}…` : point.label;
    const corner = map.latLngToContainerPoint(point.at);
    const box = Leaflet.bounds(corner.add([-6, -8]), corner.add([6 * label.length + 14, 8]));
    if (taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    const options = { permanent: true, direction: "right", className: "name", offset: [point.radius - 2, 0] };
    names.addLayer(Leaflet.tooltip(options).setLatLng(point.at).setContent(element("span", label)));
  }
}

// Gives a Leaflet map the credit, the scale, the legend and the layers that a view is drawn on.
function furnish(map, view) {
  const state = { map, view, drawn: Leaflet.layerGroup(), names: Leaflet.layerGroup(), report: () => {} };
  state.ground = Leaflet.layerGroup();
  map.createPane("ground").style.zIndex = 350;
  state.groundRenderer = Leaflet.canvas({ padding: 0.4, pane: "ground" });
  state.renderer = Leaflet.canvas({ padding: 0.4 });
  map.getContainer().classList.add("podway-map");
  const credit = element("span", view.credit).innerHTML;
  map.attributionControl.setPrefix("Leaflet").addAttribution(credit);
  if (view.geographic) Leaflet.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
  const legend = Leaflet.control({ position: "bottomleft" });
  legend.onAdd = () => (state.legend = Leaflet.DomUtil.create("div", "legend"));
  legend.addTo(map);
  Leaflet.DomEvent.disableClickPropagation(state.legend);
  map.on("moveend", () => placeNames(state));
  return state;
}

// Returns a view as one layer for somebody else's map.
function layerOn(map, view) {
  const state = (map.getContainer().podway = furnish(map, view));
  map.fitBounds(view.bounds, { animate: false });
  paint(state, view);
  return Leaflet.layerGroup([state.ground, state.drawn, state.names]);
}

function createMap(box, view) {
  const map = Leaflet.map(box, {
    crs: view.geographic ? Leaflet.CRS.EPSG3857 : Leaflet.CRS.Simple,
    minZoom: view.geographic ? 2 : -30,
    maxZoom: view.geographic ? 20 : 30,
    zoomSnap: 0.25,
    doubleClickZoom: false,
  });
  const state = Object.assign(furnish(map, view), { frame: view.frame });
  if (view.tiles) {
    const attribution = view.tiles.credit;
    const options = { maxNativeZoom: 19, maxZoom: 20, attribution, referrerPolicy: "origin", className: "podway-tiles" };
    Leaflet.tileLayer(view.tiles.url, options).addTo(map);
  }

  // The view outlives the element, so that it is kept from page to page.
  const views = (window.podwayViews ??= {});
  const fit = () => map.fitBounds(view.bounds, { padding: [20, 20], animate: false });
  if (views[view.frame]) map.setView(...views[view.frame]);
  else fit();
  let unsized = !box.clientWidth && !views[view.frame];
  new ResizeObserver(() => {
    if (box.podway !== state || !box.clientWidth) return;
    map.invalidateSize();
    if (unsized) fit();
    unsized = false;
  }).observe(box);
  map.on("moveend", () => {
    if (!unsized) views[view.frame] = [map.getCenter(), map.getZoom()];
  });
  map.on("click", ({ latlng }) => state.report("ground", null, latlng));
  state.ground.addTo(map);
  state.drawn.addTo(map);
  state.names.addTo(map);
  return state;
}

function drawMap(box, view, onClick) {
  if (box.podway && box.podway.frame !== view.frame) {
    box.podway.map.remove();
    box.podway = null;
  }
  box.classList.toggle("dark", Boolean(view.dark));
  box.classList.toggle("picking", Boolean(view.picking));
  const state = (box.podway ??= createMap(box, view));
  state.report = (kind, id, at) => onClick?.({ kind, id, x: at.lng, y: at.lat });
  if (state.stamp === view.stamp) return;
  state.stamp = view.stamp;
  paint(state, view);
}

const pairsOf = (flat) => flat.flatMap((y, i) => (i % 2 ? [] : [[y, flat[i + 1]]]));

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

function groundLegend({ lines }, colour) {
  const entries = Object.entries(TRACKS)
    .filter(([kind]) => lines[kind]?.length)
    .map(([kind, label]) => {
      const { weight, dashArray, opacity = 1 } = GROUND_LINES[kind];
      return { label, width: weight, dashed: Boolean(dashArray), colour: `color-mix(in srgb, ${colour(`--${kind}`)} ${100 * opacity}%, transparent)` };
    });
  return entries.length ? [{ title: "Today's transit", entries }] : [];
}

function paint(state, view) {
  const { map, drawn, renderer, focus: focusBefore } = state;
  const box = map.getContainer();
  Object.assign(state, { view, focus: JSON.stringify(view.highlight) });

  const colour = (name) => getComputedStyle(box).getPropertyValue(name);
  const shapes = view.shapes.map(pairsOf);
  const groundStamp = `${view.backdrop.stamp} ${view.dark}`;
  if (state.groundStamp !== groundStamp) paintGround(state, view.backdrop, colour);
  state.groundStamp = groundStamp;
  const add = (layer, kind, { id, tip }) => {
    if (tip) {
      const content = () => element("div", "", element("b", tip[0]), tip.slice(1).join("\n"));
      layer.bindTooltip(content, { sticky: true, direction: "top", offset: [0, -8], opacity: 1 });
    }
    drawn.addLayer(layer.on("click", ({ latlng }) => state.report(kind, id, latlng)));
  };
  const quiet = { renderer, interactive: false };
  const alone = { renderer, bubblingMouseEvents: false };

  drawn.clearLayers();
  drawn.addLayer(Leaflet.polyline(shapes.slice(0, view.streets), { ...quiet, color: colour("--street"), weight: 1.5 }));
  for (const dot of view.dots) {
    add(Leaflet.circle(dot.at, { ...alone, radius: dot.metres, stroke: false, fillColor: dot.colour, fillOpacity: 0.6 }), "ground", dot);
  }
  for (const stop of view.backdrop.stops) {
    const style = { radius: stop.kind === "tram" ? 2 : 3, color: colour(`--${stop.kind}`), weight: 1.5, fillColor: colour("--paper"), fillOpacity: 1 };
    add(Leaflet.circleMarker(stop.at, { ...alone, ...style }), "ground", { tip: [stop.name, `Today's ${stop.kind} stop`] });
  }
  for (const area of view.areas) {
    drawn.addLayer(Leaflet.polygon([area.shape, ...(area.holes ?? [])].map((ring) => shapes[ring]), { ...quiet, color: area.colour, weight: 1, fillOpacity: 0.15 }));
  }
  const marked = Leaflet.polyline(view.highlight.map((shape) => shapes[shape]), { ...quiet, color: colour("--halo"), weight: 38, opacity: 0.8 });
  drawn.addLayer(marked);
  for (const line of view.lines) {
    const course = line.back ? [...shapes[line.shape]].reverse() : shapes[line.shape];
    const side = line.side ? line.width / 2 + 0.6 : 0;
    const style = { color: line.colour, weight: line.width, dashArray: line.dashed ? "5 6" : null, side, arrow: line.arrow };
    add(new Band(course, { ...alone, ...style, lineCap: side || line.dashed ? "butt" : "round" }), "link", line);
  }
  for (const point of view.points) {
    const style = { radius: point.radius, color: "#22262b", weight: 2, fillColor: point.colour, fillOpacity: 1 };
    add(Leaflet.circleMarker(point.at, { ...alone, ...style }), "station", point);
  }
  if (view.playback) drawn.addLayer(new Playback(view.playback, shapes, view.points));
  if (view.highlight.length && state.focus !== focusBefore && !map.getBounds().intersects(marked.getBounds())) {
    map.panTo(marked.getBounds().getCenter());
  }
  fillLegend(state.legend, [...view.legend, ...groundLegend(view.backdrop, colour)]);
  placeNames(state);
  box.dataset.lines = view.lines.length;
  box.dataset.dots = view.dots.length;
  box.dataset.stations = view.points.length;
  box.dataset.highlighted = view.highlight.length;
}
