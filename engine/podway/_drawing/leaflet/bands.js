// A line that can keep to the right of its course, by pixels, and show its direction.
const Band = Leaflet.Polyline.extend({
  _projectLatlngs(latlngs, rings, bounds) {
    const exact = latlngs.map((at) => this._map.project(at).subtract(this._map.getPixelOrigin()));
    const ring = offset(this.options.exact ? exact : Leaflet.LineUtil.simplify(exact, 0.7), this.options.side);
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
    return this.options.weight / 2 + (this.options.side || this.options.metres ? 1 : 5);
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

function drawArrow(context, points, { color, weight, side, metres }) {
  const isWithin = side || metres; // a wide line has room for its arrow
  const steps = points.slice(1).map((point, i) => point.distanceTo(points[i]));
  let left = steps.reduce((sum, step) => sum + step, 0) / 2;
  if (left < 13 || (isWithin && weight < 4)) return;
  let i = 0;
  while (left > steps[i] && i + 1 < steps.length) left -= steps[i++];
  const along = points[i + 1].subtract(points[i]).divideBy(steps[i] || 1);
  const size = isWithin ? weight * 0.42 : weight / 2 + 3.5;
  context.save();
  context.translate(points[i].x + along.x * left, points[i].y + along.y * left);
  context.rotate(Math.atan2(along.y, along.x));
  context.fillStyle = isWithin ? "#fff" : color;
  context.beginPath();
  context.moveTo(size * 1.2, 0);
  context.lineTo(-size, size);
  context.lineTo(-size, -size);
  context.fill();
  context.restore();
}
