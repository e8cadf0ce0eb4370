// The legend and the tables. All text goes in as text, never as markup.

function make(tag, className, parent, text) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

function makeSvg(tag, parent, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  parent?.append(element);
  return element;
}

const MOST_KEYS = 12;
const MARKER_PATHS = {
  circle: "M8 7a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  circle_dot: "M7.5 7a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0M12.3 7a.7.7 0 1 0 1.4 0a.7.7 0 1 0-1.4 0",
  diamond: "M13 1l4.5 6l-4.5 6l-4.5-6z",
  triangle: "M13 2l5.5 9.5h-11z",
  inverted_triangle: "M13 12l5.5-9.5h-11z",
  square: "M8.5 2.5h9v9h-9z",
  star: "M13 1l1.6 4.4h4.6l-3.6 2.9l1.3 4.5l-3.9-2.6l-3.9 2.6l1.3-4.5l-3.6-2.9h4.6z",
  dot: "M8 8h1M13 4h1M17 9h1",
};

function sign(key, theme) {
  const svg = makeSvg("svg", null, { viewBox: key.marker ? "5 0 16 14" : "0 0 26 14" });
  if (key.halo) makeSvg("path", svg, { d: "M0 7h26", stroke: "#fff", "stroke-width": 10 });
  makeSvg("path", svg, {
    d: MARKER_PATHS[key.marker] ?? "M0 7h26",
    stroke: theme[key.color] ?? key.color,
    fill: theme[key.fill] ?? key.fill,
    "stroke-width": key.marker ? 1.5 : key.mode === null ? key.width : 3,
    "stroke-dasharray": key.dash || "none",
  });
  return svg;
}

// A mode's entry chooses it, and a mark's hides its kind. A long list of modes is folded.
function showLegend(stage) {
  const { legend: element, theme, parts } = stage;
  const focused = [...element.children].indexOf(document.activeElement);
  element.replaceChildren();
  const add = (key, action) => {
    const item = make(action ? "button" : "span", "specre-key", element);
    item.append(...(key.width ? [sign(key, theme)] : []), key.label);
    return Object.assign(item, action);
  };
  const modes = parts.legend.filter((key) => key.mode !== null);
  const long = modes.length > MOST_KEYS;
  // Curves bear their names, so fewer entries do, and the legend keeps to a line.
  const most = !long || stage.unfolded ? Infinity : stage.isRealPath ? 4 : 8;
  const listed = modes.filter((key, i) => i < most || key.mode === parts.mode);
  for (const key of listed) {
    const item = add(key, { ariaPressed: key.mode === parts.mode });
    stage.offerMode(item, key.mode);
  }
  if (long) {
    const label = stage.unfolded ? "fewer" : `and ${modes.length - listed.length} more modes`;
    const onclick = () => showLegend(Object.assign(stage, { unfolded: !stage.unfolded }));
    add({ label }, { onclick, ariaExpanded: Boolean(stage.unfolded) }).classList.add("specre-link");
  }
  for (const key of parts.legend.filter((key) => key.mode === null)) {
    if (key.kind === "outliers") {
      const label = parts.outliers ? "leave the far-off modes out" : `${key.label}: show`;
      add({ label }, { onclick: () => stage.showOutliers(!parts.outliers) }).classList.add("specre-warning");
    } else if (key.kind && key.kind !== "start") {
      const hidden = parts.hidden.includes(key.kind);
      const action = { onclick: () => stage.hide(key.kind, !hidden), title: hidden ? "Show these" : "Hide these" };
      add(key, action).classList.toggle("specre-hidden", hidden);
    } else {
      add(key).classList.toggle("specre-aside", !key.width);
    }
  }
  element.children[focused]?.focus({ preventScroll: true });
}

function showTables(element, tables, chosen, pick) {
  const scrolled = [...element.querySelectorAll(".specre-scroll")].map((box) => box.scrollTop);
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.pick;
  element.replaceChildren();
  tables.forEach(({ caption, header, rows }, index) => {
    const block = make("div", "specre-table", element);
    block.classList.toggle("specre-matrix", rows.some((row) => row.shades.length));
    make("div", "specre-caption", block, caption);
    const box = make("div", "specre-scroll", block);
    const table = make("table", "", box);
    const head = make("tr", "", make("thead", "", table));
    for (const text of header) make("th", "", head, text);
    const body = make("tbody", "", table);
    for (const row of rows) {
      const line = make("tr", row.pick && row.pick === chosen ? "chosen" : "", body);
      row.cells.forEach((text, i) => {
        const cell = make("td", row.strong.includes(i) ? "strong" : "", line, text);
        cell.classList.toggle("long", text.length > 45);
        if (row.shades.length) cell.style.background = `rgb(86 180 233 / ${0.75 * row.shades[i]})`;
      });
      if (!row.pick) continue;
      line.dataset.pick = row.pick;
      line.tabIndex = 0;
      line.onclick = () => pick(row.pick);
      line.onkeydown = (event) => event.key === "Enter" && line.click();
      if (row.pick === focused) line.focus({ preventScroll: true });
    }
    box.scrollTop = scrolled[index] ?? 0;
    const line = body.querySelector(".chosen");
    if (!line) return;
    const [least, most] = [line.offsetTop + line.offsetHeight - box.clientHeight, line.offsetTop - head.offsetHeight];
    box.scrollTop = Math.min(Math.max(box.scrollTop, least), most);
  });
}

function formatComplex(re, im) {
  const size = Math.hypot(re, im);
  if (!Number.isFinite(size)) return "–";
  const part = (x) => (Math.abs(x) < 5e-6 * size ? 0 : Number(x.toPrecision(5)));
  const [a, b] = [part(re), part(im)];
  const text = !b ? `${a}` : !a ? `${b}i` : `${a} ${b < 0 ? "-" : "+"} ${Math.abs(b)}i`;
  return text.replaceAll("-", "−");
}
