// Saves the map as a PNG with its names, legend, scale and credit. Tiles are left out: a browser may not export them.
const PICTURE_SCALE = 2; // pixels of the picture to one of the screen
const LEGEND_ROW = 15;
const TITLE_FONT = `bold ${NAME_FONT}`;

// Has a renderer draw its layers once more, so that they are sharp at the picture's size.
function drawLayers(context, map, renderer) {
  if (!map.hasLayer(renderer)) return;
  const { _ctx, _redrawBounds } = renderer;
  const origin = map.layerPointToContainerPoint([0, 0]);
  context.save();
  context.translate(origin.x, origin.y);
  Object.assign(renderer, { _ctx: context, _redrawBounds: null })._draw();
  Object.assign(renderer, { _ctx, _redrawBounds });
  context.restore();
}

function drawNames(context, names, { ink, paper }) {
  context.save();
  Object.assign(context, { textAlign: "center", fillStyle: ink, strokeStyle: paper, lineWidth: 3, lineJoin: "round" });
  for (const { text, centre } of names) {
    context.strokeText(text, centre.x, centre.y);
    context.fillText(text, centre.x, centre.y);
  }
  context.restore();
}

function drawSwatch(context, x, y, { colour, width, dashed, dot, opacity = 1 }) {
  context.save();
  context.beginPath();
  if (dot) {
    Object.assign(context, { fillStyle: colour, strokeStyle: "#22262b", lineWidth: 2 });
    context.arc(x + 9, y, 4.5, 0, 2 * Math.PI);
    context.fill();
  } else {
    Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity });
    context.setLineDash(dashed ? [5, 3] : []);
    context.moveTo(x, y);
    context.lineTo(x + 18, y);
  }
  context.stroke();
  context.restore();
}

function drawLegend(context, sections, foot, { ink, panel }) {
  const rows = sections.flatMap(({ title, entries }) => [
    { text: title, font: TITLE_FONT, indent: 0 },
    ...entries.map((entry) => ({ text: entry.label, font: NAME_FONT, indent: 24, entry })),
  ]);
  if (!rows.length) return;
  const width = Math.max(...rows.map(({ text, font, indent }) => indent + textWidth(text, font))) + 16;
  const height = rows.length * LEGEND_ROW + 10;
  const [left, top] = [10, foot - 10 - height];
  context.save();
  context.fillStyle = panel;
  context.fillRect(left, top, width, height);
  rows.forEach(({ text, font, indent, entry }, row) => {
    const y = top + 5 + (row + 0.5) * LEGEND_ROW;
    if (entry) drawSwatch(context, left + 8, y, entry);
    Object.assign(context, { font, fillStyle: ink }).fillText(text, left + 8 + indent, y);
  });
  context.restore();
}

// Draws a strip below the map with the credit and the scale.
function drawFooter(context, { map, view }, height, { ink, paper }) {
  const { x: width, y: top } = map.getSize();
  const scale = map.getContainer().querySelector(".leaflet-control-scale-line");
  const [bar, y] = [scale ? parseFloat(scale.style.width) : 0, top + height / 2];
  context.fillStyle = paper;
  context.fillRect(0, top, width, height);
  context.fillStyle = ink;
  context.fillText(view.credit, 10, y, width - bar - 80);
  if (!scale) return;
  context.fillRect(width - 10 - bar, y - 1, bar, 2);
  Object.assign(context, { textAlign: "right" }).fillText(scale.textContent, width - 16 - bar, y);
}

function pictureOf(state) {
  const { map } = state;
  const [box, size, footer] = [map.getContainer(), map.getSize(), 22];
  const theme = Object.fromEntries(["ink", "paper", "panel"].map((name) => [name, themeColour(box, `--${name}`)]));
  const canvas = Object.assign(element("canvas"), { width: size.x * PICTURE_SCALE, height: (size.y + footer) * PICTURE_SCALE });
  const context = canvas.getContext("2d");
  context.scale(PICTURE_SCALE, PICTURE_SCALE);
  Object.assign(context, { fillStyle: theme.paper, font: NAME_FONT, textBaseline: "middle" });
  context.fillRect(0, 0, size.x, size.y);
  drawLayers(context, map, state.groundRenderer);
  drawLayers(context, map, state.renderer);
  const vehicles = box.querySelector(".leaflet-playback-pane canvas");
  if (vehicles) context.drawImage(vehicles, 0, 0, size.x, size.y);
  drawNames(context, state.placedNames, theme);
  drawLegend(context, state.sections, size.y, theme);
  drawFooter(context, state, footer, theme);
  return canvas;
}

function savePicture(state) {
  pictureOf(state).toBlob((picture) => {
    const link = Object.assign(element("a"), { href: URL.createObjectURL(picture), download: "podway-map.png" });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}
