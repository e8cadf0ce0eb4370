// The rows of a file, with buttons for its columns and its lines. All text is set as text.

const COLUMN_BUTTONS = {
  alpha: ["α", "α is here. Shift-click adds Im α, or the parts of a wave vector"],
  values: ["ω", "Values are here. Shift-click takes all columns from the last click"],
};
const LINE_BUTTONS = {
  first: ["first", "The numbers begin here"],
  last: ["last", "The numbers end here"],
  header: ["names", "This line names the columns"],
};

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function render({ model, el }) {
  const table = add(el, "table");
  const style = add(el, "style");
  table.id = `specre-${Math.random().toString(36).slice(2)}`;

  function buttons(parent, kinds, key, place) {
    for (const [role, [label, tip]] of Object.entries(kinds)) {
      const button = add(parent, "button", label);
      button.title = tip;
      button.dataset.role = role;
      button.setAttribute("aria-label", `${label} ${place}`);
      button.onclick = (event) => model.send({ role, key, shift: event.shiftKey });
    }
  }

  function draw() {
    const { keys = [], rows = [], unit } = model.get("content");
    table.replaceChildren();
    const head = add(add(table, "thead"), "tr");
    add(head, "th", unit);
    for (const key of keys) {
      const cell = add(head, "th");
      add(cell, "span", typeof key === "number" ? key : "");
      buttons(cell, COLUMN_BUTTONS, key, `column ${key}`);
    }
    const body = add(table, "tbody");
    for (const row of rows) {
      const [line, cells] = row ?? [-1, "⋮"];
      const tr = add(body, "tr");
      const margin = add(tr, "th", line < 0 ? "" : line);
      tr.dataset.line = line;
      if (unit && line > 0) buttons(add(margin, "div"), LINE_BUTTONS, line, `${unit} ${line}`);
      if (typeof cells === "string") add(tr, "td", cells).colSpan = Math.max(keys.length, 2);
      else for (const cell of cells) add(tr, "td", cell);
    }
    mark();
  }

  function mark() {
    const { keys = [], unit } = model.get("content");
    const { lines, header, ...chosen } = model.get("marks");
    style.textContent = Object.keys(COLUMN_BUTTONS).map((role) => {
      const places = keys.flatMap((key, k) => (chosen[role]?.includes(key) ? [k + 2] : []));
      const cells = places.map((place) => `:nth-child(${place})`).join(",") || ":not(*)";
      return `#${table.id} tr:not(.specre-outside) td:not([colspan]):is(${cells})
        { background: var(--specre-${role}-tint); }`;
    }).join("\n");
    table.querySelectorAll("thead th:not(:first-child)").forEach((cell, k) => {
      for (const button of cell.querySelectorAll("button")) {
        button.setAttribute("aria-pressed", !!chosen[button.dataset.role]?.includes(keys[k]));
      }
    });
    for (const tr of table.querySelectorAll("tbody tr")) {
      const line = Number(tr.dataset.line);
      const isOutside = unit && lines && line > 0 && (line < lines[0] || line > lines[1]);
      tr.classList.toggle("specre-outside", !!isOutside && line !== header);
      tr.classList.toggle("specre-names", line === header);
    }
  }

  // A new file opens at its first numbers, and then stays where the user leaves it.
  let scrolled;
  function scroll() {
    const { file } = model.get("content");
    const first = table.querySelector("tbody tr:not(.specre-outside)");
    if (file === scrolled || file !== model.get("marks").file || !first?.offsetHeight) return;
    scrolled = file;
    el.scrollTo(0, first.offsetTop - table.tHead.offsetHeight - 3 * first.offsetHeight);
  }

  const observer = new ResizeObserver(scroll);
  observer.observe(el);
  model.on("change:content", draw);
  model.on("change:marks", () => (mark(), scroll()));
  draw();
  return () => observer.disconnect();
}

export default { render };
