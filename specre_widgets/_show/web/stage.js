// A scene in the page: its plots, legend and tables. It needs no kernel.

const stages = new Set();
const ZOOM_PAUSE = 200; // milliseconds of stillness before a zoom is reported
const SMALL = [360, 220]; // pixels: the width and the height of a column below which plots shed
const CHOICES = ["mode", "hidden", "ring"]; // the parts that `dressed` reads

function zoomKey(boxes) {
  return JSON.stringify(Object.entries(boxes).filter(([, box]) => box).sort());
}

// The inverse of `wire.pack`.
function unpack(value, buffers) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => unpack(item, buffers));
  if ("buffer" in value && "dtype" in value) {
    const given = buffers[value.buffer]; // hosts hand over a DataView, a Uint8Array or a bare buffer
    const { buffer, byteOffset, byteLength } = ArrayBuffer.isView(given) ? given : new DataView(given);
    const Type = value.dtype === "float32" ? Float32Array : Float64Array;
    const array = new Type(buffer.slice(byteOffset, byteOffset + byteLength));
    return Object.assign(array, { dtype: value.dtype, shape: value.shape });
  }
  return Object.fromEntries(Object.entries(value).map(([k, item]) => [k, unpack(item, buffers)]));
}

class Stage {
  // Stages of one `group` hover together. `post` hears of what the user chooses.
  constructor(Bokeh, parent, group, post) {
    Object.assign(this, { Bokeh, group, post, plots: new Map(), parts: {}, holding: false });
    this.element = make("div", "specre-stage", parent);
    const body = make("div", "specre-body", this.element);
    const figure = make("div", "specre-figure", body);
    this.columns = make("div", "specre-columns", figure);
    this.legend = make("div", "specre-legend", figure);
    this.tables = make("div", "specre-tables", body);
    this.life = new AbortController();
    this.legend.onpointerleave = () => this.hoverMode(null); // its entries may be replaced under the pointer
    watchTheme(() => this.repaint(), this.life.signal);
    stages.add(this);
  }

  async build({ doc, roots, columns, themes }) {
    this.columns.style.minHeight = `${this.columns.offsetHeight}px`; // the page must not jump
    this.clear();
    this.themes = themes;
    this.theme = themes[isDark(this.element) ? "dark" : "light"];
    const plots = columns.flatMap((entries) => {
      const column = make("div", "specre-column", this.columns);
      column.style.setProperty("--height", entries.reduce((sum, { height }) => sum + height, 0));
      return entries.map(({ name, height, titled }) => {
        const plot = new PlotHandle(this.Bokeh, name, make("div", "specre-plot", column));
        plot.element.style.flex = height < 100 ? `0 0 ${height}px` : `1 1 ${height}px`;
        return Object.assign(plot, { titled });
      });
    });
    if (plots.length) {
      const targets = Object.fromEntries(roots.map((id, i) => [id, plots[i].target]));
      const item = { docid: "doc", root_ids: roots, roots: targets };
      const [views] = await this.Bokeh.embed.embed_items({ doc }, [item]);
      plots.forEach((plot, i) => plot.attach(views.roots.find((view) => view.model.id === roots[i]), () => this.moved()));
      this.document = plots[0].model.document;
    }
    this.columns.style.minHeight = "";
    if (this.life.signal.aborted) return this.clear();
    for (const plot of plots) {
      this.plots.set(plot.name, plot);
      plot.paint(this.theme);
      addZoom(plot, () => this.zoom(null));
      plot.element.addEventListener("pointermove", (event) => this.hoverAt(plot, event));
      plot.element.addEventListener("pointerleave", () => this.hoverAt(plot, null));
      plot.element.addEventListener("wheel", () => this.hoverAt(plot, null), { passive: true });
      plot.element.addEventListener("pointerdown", (event) => (plot.pressed = plot.pixelOf(event)), true);
      plot.element.addEventListener("click", (event) => this.clickAt(plot, event), true);
    }
  }

  get isRealPath() {
    return this.plots.get("alpha-plane")?.model.left[0].visible === false;
  }

  // While `holding`, the pointer has the marker, and the axes keep still.
  apply(parts) {
    Object.assign(this.parts, parts);
    const redress = CHOICES.some((name) => name in parts);
    for (const [key, value] of Object.entries(redress ? this.parts : parts)) {
      if (key in parts || value?.kind) this.draw(key);
    }
    if (["legend", "mode", "hidden", "outliers"].some((name) => name in parts)) showLegend(this);
    if ("tables" in parts || "chosen" in parts) {
      showTables(this.tables, this.parts.tables, this.parts.chosen, (pick) => this.pick(pick));
    }
    const fresh = "problem" in parts;
    if (!this.holding || fresh) {
      // Plots that share an axis must all be asked before any of them moves.
      const plots = [...this.plots.values()];
      const free = plots.map((plot) => fresh || !plot.zoomed);
      plots.forEach((plot, i) => Object.assign(plot, { outliers: this.parts.outliers }).fit(free[i]));
    }
    if ("mode" in parts || "chosen" in parts) this.plots.forEach((plot) => plot.overlay.replaceChildren());
    if (parts.zoom) this.follow(parts.zoom);
    this.name();
  }

  draw(key) {
    const [name, part] = key.split("/");
    if (!part || (part === "start" && this.holding)) return;
    this.plots.get(name)?.set(part, this.parts[key], this.theme, { ...this.parts, hovered: this.hovered });
  }

  // Write the curves' names, once for each painted frame at most.
  name() {
    this.naming ??= requestAnimationFrame(() => {
      this.naming = null;
      for (const plot of this.plots.values()) {
        showNames(plot, this.parts[`${plot.name}/lines`], this.theme, this.parts.mode, this);
        const home = plot.element.querySelector(".specre-tools button:last-child");
        const label = plot.settings?.whole && !this.parts.outliers ? "Zoom back" : "Show all";
        if (home) Object.assign(home, { title: label, ariaLabel: label });
      }
    });
  }

  moved() {
    this.name();
    queueMicrotask(() => {
      for (const plot of this.plots.values()) {
        plot.retick();
        const { clientWidth: width, clientHeight: height } = plot.element.parentElement;
        if (width && height) plot.shed(width < SMALL[0], height < SMALL[1]);
      }
    });
    clearTimeout(this.reporting);
    this.reporting = setTimeout(() => this.report(), ZOOM_PAUSE);
  }

  // Tell the kernel of the user's zoom, so that it can bring out more.
  report() {
    if (!this.parts.zoom || this.life.signal.aborted) return;
    const boxes = Object.fromEntries([...this.plots].map(([name, plot]) => [name, plot.zoomed ? plot.box : null]));
    if (zoomKey(boxes) === this.zoomKnown) return;
    this.zoomsSent.push((this.zoomKnown = zoomKey(boxes)));
    this.post({ name: "zoom", boxes });
  }

  // Go where the kernel says, unless that only echoes a report: the user may have gone on since.
  follow(boxes) {
    const key = zoomKey(boxes);
    if (key === this.zoomReceived) return;
    this.zoomReceived = key;
    const echo = this.zoomsSent.indexOf(key);
    this.zoomsSent = echo < 0 ? [] : this.zoomsSent.slice(echo + 1);
    if (echo >= 0) return;
    this.zoomKnown = key;
    this.zoom(boxes);
  }

  zoom(boxes) {
    for (const plot of this.plots.values()) plot.fit(true);
    for (const plot of this.plots.values()) {
      if (boxes?.[plot.name]) plot.show(plot.widened(boxes[plot.name]));
    }
  }

  hide(kind, hidden) {
    const kinds = [...this.parts.hidden.filter((other) => other !== kind), ...(hidden ? [kind] : [])];
    this.apply({ hidden: kinds });
    this.post({ name: "hide", kinds });
  }

  showOutliers(shown) {
    this.apply({ outliers: shown });
    this.zoom(null);
    this.post({ name: "outliers", shown });
  }

  // Choose a mark, or let go of it if it is the chosen one.
  pick(pick) {
    const [kind, index] = pick.split("/");
    this.post({ name: "pick", kind, index: pick === this.parts.chosen ? null : Number(index) });
  }

  markAt(plot, pixel) {
    return plot.contains(pixel) ? findMark(plot, pixel) : null;
  }

  clickAt(plot, event) {
    const pixel = plot.pixelOf(event);
    const still = plot.pressed?.every((from, i) => Math.abs(from - pixel[i]) <= 4);
    if (!still || event.target.closest("button") || !plot.contains(pixel)) return;
    const pick = this.markAt(plot, pixel);
    if (pick) return this.pick(pick);
    const { role } = plot.settings;
    if (this.parts.tool === "pivot" && role !== "omega") return;
    const samples = this.samplesOf(plot);
    const found = samples && findPoint(plot, samples, this.parts.mode, pixel);
    // A grid has meshes in place of curves, and a click on its alpha-plane moves the start.
    const hit = role === "alpha" ? samples?.is_line : found?.onCurve || (role === "omega" && !samples?.is_line);
    if (found && hit) this.post({ name: "select", mode: found.mode, point: found.point });
  }

  // While a point is selected, tell the kernel which point of its curve the pointer is on, if any.
  followCurve(origin, found) {
    if (!this.parts.following) return;
    const isOn = found?.mode === this.parts.mode && (found.onCurve || origin.settings.role === "alpha");
    const point = isOn ? found.point : null;
    if (point !== (this.followed ?? null)) this.post({ name: "follow", point: (this.followed = point) });
  }

  // Make an element bring its mode to the fore under the pointer, and choose it on a click.
  offerMode(element, mode) {
    element.dataset.mode = mode;
    element.onclick = () => this.post({ name: "mode", mode });
    element.onpointerenter = () => this.hoverMode(mode);
    element.onpointerleave = () => this.hoverMode(null);
  }

  hoverMode(mode) {
    for (const stage of this.peers()) {
      if (stage.hovered === mode) continue;
      stage.hovered = mode;
      for (const name of stage.plots.keys()) if (stage.parts[`${name}/lines`]) stage.draw(`${name}/lines`);
      for (const item of stage.element.querySelectorAll(".specre-name[data-mode]")) {
        item.classList.toggle("faded", mode !== null && Number(item.dataset.mode) !== mode);
      }
    }
  }

  peers() {
    return [...stages].filter((stage) => stage.group === this.group);
  }

  samplesOf(plot) {
    return this.parts.samples?.[plot.settings?.samples];
  }

  hoverAt(origin, event) {
    const pixel = event && !event.buttons ? origin.pixelOf(event) : null;
    const samples = this.samplesOf(origin);
    const inside = pixel && samples && origin.contains(pixel);
    const found = inside ? findPoint(origin, samples, this.parts.mode, pixel) : null;
    const onMark = pixel && this.markAt(origin, pixel);
    if (onMark || origin.onMark) origin.setCursor(onMark ? "pointer" : "");
    origin.onMark = onMark;
    if (!event?.target.dataset.mode) this.hoverMode(found?.onCurve && !onMark ? found.mode : null);
    this.followCurve(origin, found);
    const peers = this.peers();
    const keys = Object.fromEntries(peers.flatMap((stage) => stage.parts.legend ?? []).map((key) => [key.mode, key]));
    for (const stage of peers) {
      for (const plot of stage.plots.values()) {
        showPoint(plot, stage.samplesOf(plot), found, keys, this.theme, plot === origin);
      }
    }
  }

  repaint() {
    const theme = this.themes?.[isDark(this.element) ? "dark" : "light"];
    if (theme === this.theme || this.life.signal.aborted) return;
    this.theme = theme;
    for (const plot of this.plots.values()) plot.paint(theme);
    const { problem, ...parts } = this.parts;
    this.apply(parts);
  }

  clear() {
    if (this.document) {
      this.document.views_manager.clear();
      this.document.clear({ sync: false });
      const { documents } = this.Bokeh;
      documents.splice(documents.indexOf(this.document), 1);
    }
    this.document = null;
    this.plots.clear();
    this.parts = {};
    // The zoom as the kernel last sent it, as it will soon know it, and as reported but not echoed.
    Object.assign(this, { hovered: null, zoomReceived: null, zoomKnown: "[]", zoomsSent: [] });
    this.columns.replaceChildren();
  }

  destroy() {
    this.life.abort();
    stages.delete(this);
    this.clear();
  }
}
