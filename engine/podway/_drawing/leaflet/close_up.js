// From close by, the alignment (see close_up.py) stands in for the built links' lines, and takes their colours.
const CLOSE_METRES_A_PIXEL = 0.6; // any farther, and the two tracks of a line run together
const STATION_METRES_A_PIXEL = 0.25;
const EQUATOR_M = 40_075_017;
const PIECE_NAMES = { track: "Bend", turn: "Turn", loop: "Turning loop" };

const metresAPixel = (map) => (EQUATOR_M * Math.cos((map.getCenter().lat * Math.PI) / 180)) / map.options.crs.scale(map.getZoom());
const isClose = ({ map, view }) => Boolean(view.closeUp) && metresAPixel(map) <= CLOSE_METRES_A_PIXEL;

// A line that is so many `metres` wide.
const Track = Band.extend({
  _project() {
    this.options.weight = this.options.metres / metresAPixel(this._map);
    Band.prototype._project.call(this);
  },
});

function ringsOf(text, stepsADegree) {
  return text.split(";").map((ring) => {
    const at = [0, 0];
    return pairsOf(ring.split(",").map((step, i) => (at[i % 2] += Number(step)) / stepsADegree));
  });
}

function piecesOf({ pieces, stepsADegree }) {
  const { columns, data } = JSON.parse(pieces);
  return data
    .map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])))
    .filter((piece) => piece.shape)
    .map((piece) => ({ ...piece, rings: ringsOf(piece.shape, stepsADegree) }));
}

function paintBuildings({ view: { closeUp }, drawn, renderer }, colour) {
  const style = { renderer, interactive: false, color: colour("--wall"), weight: 1, fillColor: colour("--building"), fillOpacity: 1 };
  for (const block of closeUp.buildings) drawn.addLayer(Leaflet.polygon(ringsOf(block, closeUp.stepsADegree), style));
}

// `add` puts a layer on the map with the tip and the click of a link or a station.
function paintAlignment({ view, renderer }, pieces, add, colour) {
  const { trackWidth, leastRadius } = view.closeUp;
  const alone = { renderer, bubblingMouseEvents: false };
  const lines = new Map(view.lines.map((line) => [`${line.back ?? "both"} ${line.id}`, line]));
  const stations = new Map(view.points.map((point) => [point.id, point]));
  const ofKind = (...kinds) => pieces.filter((piece) => kinds.includes(piece.kind));
  const ofStation = ({ station_id: id, kind, berths, shortfall_m: short }) => {
    const lacks = short > 0 ? [`Its siding is ${Math.ceil(short)} m too short to brake and speed up in`] : [];
    return { id, tip: [...(stations.get(id)?.tip ?? [id]), ...(kind === "berth" ? [] : [`Berths: ${berths}`]), ...lacks] };
  };
  const addArea = (piece, style) => add(Leaflet.polygon(piece.rings, { ...alone, smoothFactor: 0, ...style }), "station", ofStation(piece));
  const track = (piece, style) => new Track(piece.rings[0], { ...alone, metres: trackWidth, smoothFactor: 0, exact: true, ...style });

  for (const piece of ofKind("footprint")) addArea(piece, { stroke: false, fillColor: colour("--platform"), fillOpacity: 0.25 });
  for (const piece of ofKind("siding")) add(track(piece, { color: colour("--siding") }), "station", ofStation(piece));
  for (const piece of [...ofKind("turn", "loop"), ...ofKind("track")]) {
    const line = lines.get(`${piece.backward} ${piece.link_id}`) ?? lines.get(`both ${piece.link_id}`);
    const isTight = piece.radius_m !== null && piece.radius_m < leastRadius;
    const curve = piece.radius_m === null ? [] : [`${PIECE_NAMES[piece.kind]}, radius ${Math.round(piece.radius_m)} m${isTight ? ": under the least radius" : ""}`];
    const style = { color: line?.colour ?? colour("--siding"), arrow: piece.kind === "track" };
    add(track(piece, style), "link", { id: piece.link_id, tip: [...(line?.tip ?? [`Link ${piece.link_id}`, "No traffic"]), ...curve] });
  }
  for (const piece of ofKind("platform")) addArea(piece, { color: colour("--ink"), weight: 1, fillColor: colour("--platform"), fillOpacity: 1 });
  for (const piece of ofKind("berth")) addArea(piece, { color: "#22262b", weight: 1, fillColor: "#fff", fillOpacity: 1 });
}

function closeUpLegend(box, { buildings }) {
  const entry = (label, name, width) => ({ label, width, colour: themeColour(box, name) });
  const entries = [entry("Siding, or unused track", "--siding", 5), entry("Platform", "--platform", 8)];
  return { title: "To scale", entries: buildings.length ? [...entries, entry("Building", "--building", 10)] : entries };
}

// Shows one station after another from close by.
function visitNextStation(state) {
  const footprints = piecesOf(state.view.closeUp).filter((piece) => piece.kind === "footprint");
  if (!footprints.length) return;
  state.visited = ((state.visited ?? -1) + 1) % footprints.length;
  const zoom = state.map.getZoom() + Math.log2(metresAPixel(state.map) / STATION_METRES_A_PIXEL);
  state.map.setView(Leaflet.latLngBounds(footprints[state.visited].rings[0]).getCenter(), zoom, { reset: true });
}
