// The legend, which folds away.
const TRACKS = { rail: "Railway", subway: "Metro", tram: "Tram" };

// Returns the view's own sections, and one for the tracks on the ground. From close by, widths are to scale.
function legendSections(box, { legend: own, backdrop, closeUp }, close = false) {
  const legend = close ? [...own.filter((section) => !section.ofWidths), closeUpLegend(box, closeUp)] : own;
  const entries = Object.entries(TRACKS)
    .filter(([kind]) => backdrop.lines[kind]?.length)
    .map(([kind, label]) => {
      const { weight, dashArray, opacity } = GROUND_LINES[kind];
      return { label, width: weight, dashed: Boolean(dashArray), colour: themeColour(box, `--${kind}`), opacity };
    });
  return entries.length ? [...legend, { title: "Today's transit", entries }] : legend;
}

function legendLine({ label, colour, width, dashed, dot, opacity = 1 }) {
  const swatch = element("i");
  if (dot) Object.assign(swatch, { className: "dot" }).style.background = colour;
  else Object.assign(swatch.style, { borderTop: `${width}px ${dashed ? "dashed" : "solid"}`, borderTopColor: colour, opacity });
  return element("div", "", swatch, element("span", label));
}

function fillLegend(state) {
  const { legend, sections } = state;
  const toggle = Object.assign(element("button"), { type: "button" });
  const fold = (folded) => {
    legend.classList.toggle("folded", folded);
    const label = folded ? "Show the legend" : "Hide the legend";
    Object.assign(toggle, { textContent: folded ? "Legend" : "–", title: label, ariaLabel: label, ariaExpanded: !folded });
  };
  toggle.onclick = () => {
    fold((window.podwayLegendFolded = !legend.classList.contains("folded")));
    placeNames(state);
  };
  fold(Boolean(window.podwayLegendFolded));
  const lines = sections.flatMap(({ title, entries }) => [element("b", title), ...entries.map(legendLine)]);
  legend.replaceChildren(...(lines.length ? [toggle, ...lines] : []));
}
