// Names the stations in view. A name goes on a side where it covers no station, name or control, or else is left out.
const MOST_NAMES = 60;
const LONGEST_NAME = 26;
const NAME_FONT = "11px sans-serif";
const NAME_HEIGHT = 14;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
const CELL_PX = 6;
const BESIDE_ANOTHER = 20; // a name that could be taken for another station's is as bad as one over so many cells
const ruler = element("canvas").getContext("2d");

function textWidth(text, font) {
  ruler.font = font;
  return ruler.measureText(text).width;
}

const boxAround = (centre, half) => Leaflet.bounds(centre.subtract(half), centre.add(half));
const cellKey = (column, row) => column * 10000 + row;

// Returns where a control lies on its map, in pixels.
function controlBox(map, control) {
  const [outer, inner] = [map.getContainer(), control].map((each) => each.getBoundingClientRect());
  return Leaflet.bounds([inner.left - outer.left, inner.top - outer.top], [inner.right - outer.left, inner.bottom - outer.top]);
}

// Returns the cells of the screen that the view's lines run through, without the dashed ones.
function cellsWithLines({ map, view, shapes }) {
  const [cells, screen] = [new Set(), Leaflet.bounds([0, 0], map.getSize())];
  for (const shape of new Set(view.lines.filter((line) => !line.dashed).map((line) => line.shape))) {
    const points = shapes[shape].map((at) => map.latLngToContainerPoint(at));
    for (let i = 1; i < points.length; i++) {
      const [from, to] = Leaflet.LineUtil.clipSegment(points[i - 1], points[i], screen) || [];
      const steps = from ? Math.ceil(from.distanceTo(to) / CELL_PX) : 0;
      for (let step = 0; step < steps; step++) {
        const { x, y } = from.add(to.subtract(from).multiplyBy(step / steps)).divideBy(CELL_PX).floor();
        cells.add(cellKey(x, y));
      }
    }
  }
  return cells;
}

function cellsUnder(box, cells) {
  const [low, high] = [box.min, box.max].map((corner) => corner.divideBy(CELL_PX).floor());
  let count = 0;
  for (let x = low.x; x <= high.x; x++) for (let y = low.y; y <= high.y; y++) count += cells.has(cellKey(x, y));
  return count;
}

function placesFor(text, centre, radius) {
  const half = Leaflet.point(textWidth(text, NAME_FONT) / 2 + 1, NAME_HEIGHT / 2);
  return SIDES.map(([x, y]) => {
    const gap = radius + (x && y ? 1.5 : 3);
    return boxAround(centre.add([x * (half.x + gap), y * (half.y + gap)]), half);
  });
}

function placeNames(state) {
  const { map, names, view } = state;
  names.eachLayer((name) => name.getElement()?.remove()); // Leaflet would let them linger
  names.clearLayers();
  state.placedNames = [];
  const screen = Leaflet.bounds([0, 0], map.getSize());
  const shown = view.points
    .map((point) => ({ ...point, centre: map.latLngToContainerPoint(point.at) }))
    .filter(({ centre }) => screen.contains(centre));
  const named = shown.filter((point) => point.label);
  if (!named.length || named.length > MOST_NAMES) return;

  const cells = cellsWithLines(state);
  const taken = shown.map(({ centre, radius }) => boxAround(centre, [radius + 1, radius + 1]));
  for (const control of map.getContainer().querySelectorAll(".leaflet-control")) taken.push(controlBox(map, control));
  // Stations that stand out are drawn larger, and choose first.
  for (const { at, label, centre, radius } of named.sort((a, b) => b.radius - a.radius)) {
    const text = label.length > LONGEST_NAME ? `${label.slice(0, LONGEST_NAME - 1)}…` : label;
    const free = placesFor(text, centre, radius).filter((box) => screen.contains(box) && !taken.some((other) => other.overlaps(box)));
    const others = shown.filter((other) => other.centre !== centre).map((other) => boxAround(other.centre, [radius + 9, radius + 5]));
    const fault = (box) => cellsUnder(box, cells) + (others.some((other) => other.overlaps(box)) ? BESIDE_ANOTHER : 0);
    const [box] = free.sort((a, b) => fault(a) - fault(b));
    if (!box) continue;
    taken.push(box);
    state.placedNames.push({ text, centre: box.getCenter() });
    const options = { permanent: true, direction: "center", className: "name", opacity: 1, offset: box.getCenter().subtract(centre) };
    names.addLayer(Leaflet.tooltip(options).setLatLng(at).setContent(element("span", text)));
  }
}
