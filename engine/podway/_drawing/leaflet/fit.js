// Keeps the network filling its map, clear of the legend, until the user moves the map.
const MARGIN_PX = 20;
const FOOT_PX = 28; // for the scale and the credit
const CLOSEST_FIT = 18; // the zoom for a network that is a single place on the earth
const WORTH_A_REFIT = 0.5; // in steps of zoom

// The views that the user chose, by frame. They outlive the element, so that they are kept from page to page.
const chosenViews = (window.podwayViews ??= {});

function wantedBounds({ bounds, points }) {
  return points.reduce((all, point) => all.extend(point.at), Leaflet.latLngBounds(bounds));
}

// Returns the centre and the zoom at which the network fills the map but for so many pixels at the left and the foot.
function viewBeside({ map, view }, left, foot) {
  const bounds = wantedBounds(view);
  const drawn = Leaflet.bounds([bounds.getSouthWest(), bounds.getNorthEast()].map((corner) => map.project(corner, 0)));
  const room = map.getSize().subtract([left + 2 * MARGIN_PX, foot + 2 * MARGIN_PX]);
  const scale = Math.min(Math.max(room.x, 1) / drawn.getSize().x, Math.max(room.y, 1) / drawn.getSize().y);
  const step = map.options.zoomSnap || 0.05;
  const zoom = Math.min(Math.floor(Math.log2(scale) / step) * step, view.geographic ? CLOSEST_FIT : map.getMaxZoom());
  const middle = drawn.getCenter().multiplyBy(2 ** zoom);
  return { centre: map.unproject(middle.add([-left / 2, foot / 2]), zoom), zoom };
}

function legendHidesNetwork({ map, view, shapes, legend }, { centre, zoom }) {
  if (!legend.offsetWidth) return false;
  const { min, max } = controlBox(map, legend);
  const box = Leaflet.bounds(min.subtract([10, 10]), max.add([10, 10]));
  const corner = map.project(centre, zoom).subtract(map.getSize().divideBy(2));
  const pixel = (at) => map.project(at, zoom).subtract(corner);
  const crosses = (points) => points.some((point, i) => i && Leaflet.LineUtil.clipSegment(points[i - 1], point, box));
  return (
    view.points.some((point) => box.contains(pixel(point.at))) ||
    view.lines.some((line) => !line.dashed && crosses(shapes[line.shape].map(pixel)))
  );
}

// Returns the view over the whole map if the legend hides nothing, and else the larger of those beside and above it.
function bestView(state) {
  const whole = viewBeside(state, 0, FOOT_PX);
  if (!legendHidesNetwork(state, whole)) return whole;
  const { min, max } = controlBox(state.map, state.legend);
  const beside = viewBeside(state, max.x - MARGIN_PX / 2, FOOT_PX);
  const above = viewBeside(state, 0, state.map.getSize().y - min.y - MARGIN_PX / 2);
  return beside.zoom >= above.zoom ? beside : above;
}

// Moves the map without its counting as the user's choice.
function moveQuietly(state, move) {
  state.moving = true;
  move();
  state.moving = false;
}

function showView(state, { centre, zoom }) {
  moveQuietly(state, () => state.map.setView(centre, zoom, { reset: true }));
  state.map.getContainer().dataset.width = state.map.getSize().x;
}

function fit(state) {
  showView(state, bestView(state));
}

function fitAndForget(state) {
  delete chosenViews[state.frame];
  state.chosen = null;
  fit(state);
}

// Fits the map anew if the network has outgrown it, has come under the legend, or has become much smaller.
function followNetwork(state) {
  if (state.chosen) return;
  const best = bestView(state);
  const present = { centre: state.map.getCenter(), zoom: state.map.getZoom() };
  const inView = state.map.getBounds().contains(wantedBounds(state.view)) && !legendHidesNetwork(state, present);
  if (!inView || best.zoom - state.map.getZoom() > WORTH_A_REFIT) showView(state, best);
}

function keepFitted(state) {
  const { map, frame } = state;
  const box = map.getContainer();
  state.chosen = chosenViews[frame];
  showView(state, state.chosen ?? bestView(state));
  map.on("moveend", () => {
    if (!state.moving) state.chosen = chosenViews[frame] = { centre: map.getCenter(), zoom: map.getZoom() };
  });
  state.refit = (printing) => {
    if (!box.clientWidth) return;
    moveQuietly(state, () => map.invalidateSize({ pan: false }));
    // Paper always gets the whole network, as scrolling through a report easily zooms a map by accident.
    showView(state, (!printing && state.chosen) || bestView(state));
  };
  const resizing = new ResizeObserver(() => {
    if (!map.getSize().equals([box.clientWidth, box.clientHeight])) state.refit(onPaper.matches);
  });
  resizing.observe(box);
  map.on("unload", () => resizing.disconnect());
}

function refitAll(printing) {
  for (const box of document.querySelectorAll(".podway-map")) box.podway?.refit?.(printing);
}

// Of these events, only the media query's comes while the page is laid out for paper.
const onPaper = matchMedia("print");
onPaper.addEventListener("change", () => refitAll(onPaper.matches));
addEventListener("beforeprint", () => refitAll(true));
addEventListener("afterprint", () => refitAll(false));
