// The legend and the tables. All text goes in as text, never as markup.

function make(tag, className, parent, text) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

const MARKER_PATHS = {
  circle: "M8 7a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  circle_dot: "M7.5 7a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0M12.3 7a.7.7 0 1 0 1.4 0a.7.7 0 1 0-1.4 0",
  diamond: "M13 1l4.5 6l-4.5 6l-4.5-6z",
  triangle: "M13 2l5.5 9.5h-11z",
  square: "M8.5 2.5h9v9h-9z",
  x: "M9.5 3.5l7 7m0-7l-7 7",
  dot: "M8 8h1M13 4h1M17 9h1",
};

function sign(key, theme) {
  const space = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(space, "svg");
  svg.setAttribute("viewBox", key.marker ? "5 0 16 14" : "0 0 26 14");
  const path = svg.appendChild(document.createElementNS(space, "path"));
  const attributes = {
    d: MARKER_PATHS[key.marker] ?? "M0 7h26",
    stroke: theme[key.color] ?? key.color,
    fill: theme[key.fill] ?? key.fill,
    "stroke-width": key.marker ? 1.5 : key.mode === null ? key.width : 3,
    "stroke-dasharray": key.dash || "none",
  };
  for (const [name, value] of Object.entries(attributes)) path.setAttribute(name, value);
  return svg;
}

function showLegend(element, keys, mode, theme, choose) {
  const focused = [...element.children].indexOf(document.activeElement);
  element.replaceChildren();
  for (const key of keys) {
    const item = make(key.mode === null ? "span" : "button", "specre-key", element);
    item.append(sign(key, theme), key.label);
    if (key.mode === null) continue;
    item.setAttribute("aria-pressed", key.mode === mode);
    item.onclick = () => choose(key.mode);
  }
  element.children[focused]?.focus();
}

function showTables(element, tables, zoom) {
  const scrolled = [...element.querySelectorAll(".specre-scroll")].map((box) => box.scrollTop);
  element.replaceChildren();
  tables.forEach(({ caption, header, rows }, index) => {
    const block = make("div", "specre-table", element);
    make("div", "specre-caption", block, caption);
    const box = make("div", "specre-scroll", block);
    const table = make("table", "", box);
    const head = make("tr", "", make("thead", "", table));
    for (const text of header) make("th", "", head, text);
    const body = make("tbody", "", table);
    for (const row of rows) {
      const line = make("tr", "", body);
      row.cells.forEach((text, i) => make("td", row.strong.includes(i) ? "strong" : "", line, text));
      if (!row.zoom) continue;
      line.tabIndex = 0;
      line.onclick = () => {
        const chosen = !line.classList.contains("chosen");
        for (const other of body.children) other.classList.toggle("chosen", chosen && other === line);
        zoom(chosen ? row.zoom : null);
      };
      line.onkeydown = (event) => event.key === "Enter" && line.click();
    }
    box.scrollTop = scrolled[index] ?? 0;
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
