// Plays vehicles and queues (see playback.py) on a canvas of their own. It follows map.js, and uses its helpers.
const SPEEDS = [1, 5, 10, 30, 60];
const USUAL_SPEED = 10;
const LONGEST_QUEUE_PX = 60;

function unpack(text, Kind) {
  return new Kind(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

// Returns a shape's points at zoom 0, and the distance to each.
function courseOf(map, shape) {
  const points = shape.map((at) => map.project(at, 0));
  const reached = [0];
  points.slice(1).forEach((point, i) => reached.push(reached[i] + point.distanceTo(points[i])));
  return { points, reached };
}

// Copying a small picture is much quicker than filling a circle.
function sprite(radius, fill, outline) {
  const canvas = element("canvas");
  canvas.width = canvas.height = Math.ceil((2 * radius + 2) * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.arc(canvas.width / 2, canvas.width / 2, radius * devicePixelRatio, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: fill, strokeStyle: outline, lineWidth: devicePixelRatio });
  context.fill();
  context.stroke();
  return canvas;
}

function clockText(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

const Playback = Leaflet.Layer.extend({
  initialize(data, shapes, stations) {
    Object.assign(this, { data, shapes, stations, seconds: 0, playing: false, courses: [] });
    this.firsts = unpack(data.firsts, Uint32Array);
    this.ways = unpack(data.ways, Uint32Array);
    this.queuedAt = unpack(data.queued_at, Uint32Array);
    for (const name of ["enters", "leaves", "starts", "ends"]) this[name] = unpack(data[name], Int16Array);
  },

  onAdd(map) {
    const pane = map.getPane("playback") ?? map.createPane("playback");
    this.canvas = Leaflet.DomUtil.create("canvas", "leaflet-zoom-hide", pane);
    const { radius, colours } = this.data;
    this.sprites = [sprite(radius, colours.empty, "#22262b"), sprite(radius + 0.5, colours.occupied, "#fff")];
    this.control = Leaflet.control({ position: "topright" });
    this.control.onAdd = () => this.controls();
    this.control.addTo(map);
    // A new folium map has no view yet when its layers are added.
    map.whenReady(() => this.draw());
  },

  onRemove() {
    this.play(false);
    this.canvas.remove();
    this.control.remove();
  },

  getEvents() {
    return { move: this.draw, moveend: this.draw, resize: this.draw };
  },

  controls() {
    this.button = element("button", "Play");
    this.button.onclick = () => this.play(!this.playing);
    const range = { type: "range", min: 0, max: this.data.seconds, step: 0.1, value: this.seconds, ariaLabel: "Time" };
    this.slider = Object.assign(element("input"), range);
    this.slider.oninput = () => {
      this.seconds = Number(this.slider.value);
      this.draw();
    };
    this.speed = element("select", "", ...SPEEDS.map((times) => new Option(`${times}×`, times)));
    Object.assign(this.speed, { value: USUAL_SPEED, ariaLabel: "Speed" });
    this.clock = element("span");
    this.counts = element("small");
    const box = element("div", "", element("div", "", this.button, this.slider, this.clock, this.speed), this.counts);
    box.className = "playback";
    Leaflet.DomEvent.disableClickPropagation(box);
    return box;
  },

  play(playing) {
    this.playing = playing;
    this.button.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.frame);
    let before = null;
    const step = (now) => {
      if (!this.canvas.isConnected) return this.play(false);
      this.seconds = (this.seconds + ((now - (before ?? now)) / 1000) * this.speed.value) % this.data.seconds;
      before = now;
      this.slider.value = this.seconds;
      this.draw();
      this.frame = requestAnimationFrame(step);
    };
    if (playing) this.frame = requestAnimationFrame(step);
  },

  // Returns the passage that a vehicle is on, or at whose end it waits for a gap; -1 if it is at a station.
  passageOf(vehicle, tick) {
    const [first, end] = [this.firsts[vehicle], this.firsts[vehicle + 1]];
    let [next, high] = [first, end];
    while (next < high) {
      const middle = (next + high) >> 1;
      if (this.enters[middle] <= tick) next = middle + 1;
      else high = middle;
    }
    const at = next - 1;
    if (at < first) return -1;
    if (tick < this.leaves[at]) return at;
    const goesOn = next < end && (this.ways[next] & 1) === (this.ways[at] & 1);
    return goesOn && this.enters[next] - this.leaves[at] < this.data.shortest_stop ? at : -1;
  },

  // Returns where a passage has got to at zoom 0, and the unit step to the right of its way.
  placeOf(at, tick) {
    const [link, backward] = [this.ways[at] >> 2, this.ways[at] & 2];
    const { points, reached } = (this.courses[link] ??= courseOf(this._map, this.shapes[link]));
    const share = Math.min((tick - this.enters[at]) / (this.leaves[at] - this.enters[at] || 1), 1);
    const along = (backward ? 1 - share : share) * reached.at(-1);
    let i = 1;
    while (i + 1 < points.length && reached[i] < along) i++;
    const length = reached[i] - reached[i - 1] || 1;
    const [dx, dy] = [(points[i].x - points[i - 1].x) / length, (points[i].y - points[i - 1].y) / length];
    const [left, sign] = [reached[i] - along, backward ? -1 : 1];
    return { x: points[i].x - dx * left, y: points[i].y - dy * left, rightX: -dy * sign, rightY: dx * sign };
  },

  draw() {
    const { _map: map, canvas } = this;
    const size = map.getSize();
    const pixels = size.multiplyBy(devicePixelRatio).round();
    if (canvas.width !== pixels.x || canvas.height !== pixels.y) {
      Object.assign(canvas, { width: pixels.x, height: pixels.y });
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    }
    const corner = map.containerPointToLayerPoint([0, 0]);
    Leaflet.DomUtil.setPosition(canvas, corner);
    const context = canvas.getContext("2d");
    context.resetTransform();
    context.clearRect(0, 0, pixels.x, pixels.y);
    const tick = this.seconds * this.data.ticks_a_second;
    const [empty, occupied] = this.drawVehicles(context, tick, corner.add(map.getPixelOrigin()));
    const waiting = this.drawQueues(context, tick);
    this.clock.textContent = clockText(this.seconds);
    this.counts.textContent = `Under way: ${occupied} occupied, ${empty} empty. Parties waiting: ${waiting}`;
  },

  drawVehicles(context, tick, origin) {
    const scale = this._map.getZoomScale(this._map.getZoom(), 0);
    const [side, ratio] = [this.data.radius * 0.8, devicePixelRatio];
    const counts = [0, 0];
    for (let vehicle = 0; vehicle + 1 < this.firsts.length; vehicle++) {
      const at = this.passageOf(vehicle, tick);
      if (at < 0) continue;
      const { x, y, rightX, rightY } = this.placeOf(at, tick);
      const occupied = this.ways[at] & 1;
      const half = this.sprites[occupied].width / 2;
      const [left, top] = [x * scale - origin.x + rightX * side, y * scale - origin.y + rightY * side];
      // On whole pixels, a picture is copied and not resampled.
      context.drawImage(this.sprites[occupied], Math.round(left * ratio - half), Math.round(top * ratio - half));
      counts[occupied]++;
    }
    return counts;
  },

  drawQueues(context, tick) {
    const queues = this.stations.map(() => 0);
    this.queuedAt.forEach((station, i) => (queues[station] += this.starts[i] <= tick && tick < this.ends[i]));
    context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(context, { fillStyle: this.data.colours.queue, font: "bold 11px sans-serif", textAlign: "center" });
    queues.forEach((parties, station) => {
      if (!parties) return;
      const { at, radius } = this.stations[station];
      const { x, y } = this._map.latLngToContainerPoint(at);
      const height = Math.min(5 * Math.sqrt(parties), LONGEST_QUEUE_PX);
      context.fillRect(x - 3, y - radius - 2 - height, 6, height);
      context.fillText(parties, x, y - radius - 5 - height);
    });
    return queues.reduce((sum, parties) => sum + parties, 0);
  },
});
