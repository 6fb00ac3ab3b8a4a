// Draws a view (see view.py) with Leaflet. Users' text only ever goes into textContent.
// The other scripts (see assets.py) follow this one in the same scope, and share a map's `state`.
const Leaflet = window.L;
const ICONS = {
  fit: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  station: "M6.5 2a4.5 4.5 0 1 0 .01 0M10 10l4.5 4.5M4.5 5.5h4M4.5 7.5h4",
  picture: "M1.5 4.5h3l1.2-2h4.6l1.2 2h3v9h-13zM8 6.4a2.4 2.4 0 1 0 .01 0",
};

function element(tag, text = "", ...children) {
  const made = document.createElement(tag);
  made.textContent = text;
  made.append(...children);
  return made;
}

function toolButton(icon, label, action) {
  const button = Object.assign(element("a"), { href: "#", title: label, ariaLabel: label, role: "button", className: icon });
  button.innerHTML = `<svg viewBox="0 0 16 16"><path d="${ICONS[icon]}"/></svg>`;
  Leaflet.DomEvent.on(button, "click", Leaflet.DomEvent.stop).on(button, "click", action);
  return button;
}

function addControl(map, position, box, className) {
  box.className = className;
  Leaflet.DomEvent.disableClickPropagation(box);
  Object.assign(Leaflet.control({ position }), { onAdd: () => box }).addTo(map);
  return box;
}

// Gives a Leaflet map the credit, the scale, the legend, the tools and the layers that a view is drawn on.
function furnish(map, view) {
  const state = { map, view, drawn: Leaflet.layerGroup(), names: Leaflet.layerGroup(), send: () => {} };
  state.ground = Leaflet.layerGroup();
  map.createPane("ground").style.zIndex = 350;
  state.groundRenderer = Leaflet.canvas({ padding: 0.4, pane: "ground" });
  state.renderer = Leaflet.canvas({ padding: 0.4 });
  map.getContainer().classList.add("podway-map");
  const credit = element("span", view.credit).innerHTML;
  map.attributionControl.setPrefix("Leaflet").addAttribution(credit);
  if (view.geographic) Leaflet.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
  state.legend = addControl(map, "bottomleft", element("div"), "legend");
  const tools = [
    toolButton("fit", "Fit the network", () => fitAndForget(state)),
    toolButton("station", "Show the next station to scale", () => visitNextStation(state)),
    toolButton("picture", "Save as a picture", () => savePicture(state)),
  ];
  addControl(map, "topleft", element("div", "", ...tools), "leaflet-bar tools");
  // The first fit needs the shapes and the legend's size, and comes before the paint so that all is drawn only once.
  state.shapes = view.shapes.map(pairsOf);
  state.sections = legendSections(map.getContainer(), view);
  fillLegend(state);
  map.on("moveend", () => (state.markers && state.isClose !== isClose(state) ? paint(state, state.view) : placeNames(state)));
  return state;
}

// Returns a view as one layer for somebody else's map.
function layerOn(map, view) {
  const state = (map.getContainer().podway = furnish(map, view));
  fit(state);
  paint(state, view);
  return Leaflet.layerGroup([state.ground, state.drawn, state.names]).on("add", () => placeNames(state));
}

function createMap(box, view) {
  const map = Leaflet.map(box, {
    crs: view.geographic ? Leaflet.CRS.EPSG3857 : Leaflet.CRS.Simple,
    minZoom: view.geographic ? 2 : -30,
    maxZoom: view.geographic ? 20 : 30,
    zoomSnap: 0.05,
    doubleClickZoom: false,
    trackResize: false,
  });
  const state = Object.assign(furnish(map, view), { frame: view.frame });
  if (view.tiles) {
    const attribution = view.tiles.credit;
    const options = { maxNativeZoom: 19, maxZoom: 20, attribution, referrerPolicy: "origin", className: "podway-tiles" };
    Leaflet.tileLayer(view.tiles.url, options).addTo(map);
  }
  keepFitted(state);
  listenForEdits(state);
  state.ground.addTo(map);
  state.drawn.addTo(map);
  state.names.addTo(map);
  return state;
}

// `onClick` is given each click and, if the view is for `editing`, each gesture too.
function drawMap(box, view, onClick) {
  if (box.podway && box.podway.frame !== view.frame) {
    box.podway.map.remove();
    box.podway = null;
  }
  box.classList.toggle("dark", Boolean(view.dark));
  box.classList.toggle("picking", Boolean(view.picking));
  const state = (box.podway ??= createMap(box, view));
  state.send = (action) => onClick?.(action);
  if (state.painted && state.stamp === view.stamp) return;
  Object.assign(state, { stamp: view.stamp, painted: true });
  paint(state, view);
  followEditing(state);
  // A map that is being clicked on must hold still.
  if (!onClick) followNetwork(state);
}
