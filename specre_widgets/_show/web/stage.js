// A scene in the page: its plots, legend and tables. It needs no kernel.

const stages = new Set();

// The inverse of `wire.pack`.
function unpack(value, buffers) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => unpack(item, buffers));
  if ("buffer" in value && "dtype" in value) {
    const { buffer, byteOffset, byteLength } = buffers[value.buffer];
    const Type = value.dtype === "float32" ? Float32Array : Float64Array;
    const array = new Type(buffer.slice(byteOffset, byteOffset + byteLength));
    return Object.assign(array, { dtype: value.dtype, shape: value.shape });
  }
  return Object.fromEntries(Object.entries(value).map(([k, item]) => [k, unpack(item, buffers)]));
}

class Stage {
  // Stages of one `group` hover and zoom together.
  constructor(Bokeh, parent, group, chooseMode) {
    Object.assign(this, { Bokeh, group, chooseMode, plots: new Map(), parts: {}, holding: false });
    this.element = make("div", "specre-stage", parent);
    const body = make("div", "specre-body", this.element);
    const figure = make("div", "specre-figure", body);
    this.columns = make("div", "specre-columns", figure);
    this.legend = make("div", "specre-legend", figure);
    this.tables = make("div", "specre-tables", body);
    this.life = new AbortController();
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
      plots.forEach((plot, i) => plot.attach(views.roots.find((view) => view.model.id === roots[i])));
      this.document = plots[0].model.document;
    }
    this.columns.style.minHeight = "";
    if (this.life.signal.aborted) return this.clear();
    for (const plot of plots) {
      this.plots.set(plot.name, plot);
      plot.paint(this.theme);
      addZoom(plot, () => this.home(plot));
      plot.element.addEventListener("pointermove", (event) => this.hoverAt(plot, event));
      plot.element.addEventListener("pointerleave", () => this.hoverAt(plot, null));
      plot.element.addEventListener("wheel", () => this.hoverAt(plot, null), { passive: true });
    }
  }

  // While `holding`, the pointer has the marker, and the axes keep still.
  apply(parts) {
    Object.assign(this.parts, parts);
    for (const [key, value] of Object.entries(parts)) {
      const [name, part] = key.split("/");
      if (part && !(part === "start" && this.holding)) this.plots.get(name)?.set(part, value, this.theme);
    }
    if ("legend" in parts || "mode" in parts) {
      showLegend(this.legend, this.parts.legend, this.parts.mode, this.theme, this.chooseMode);
    }
    if ("tables" in parts) {
      showTables(this.tables, parts.tables, (boxes) => this.peers().forEach((s) => s.zoom(boxes)));
    }
    const fresh = "problem" in parts;
    if (!this.holding || fresh) {
      // Plots that share an axis must all be asked before any of them moves.
      const plots = [...this.plots.values()];
      const free = plots.map((plot) => fresh || !plot.zoomed);
      plots.forEach((plot, i) => plot.fit(free[i]));
    }
  }

  zoom(boxes) {
    for (const plot of this.plots.values()) {
      if (!boxes) plot.fit(true);
      else if (boxes[plot.name]) plot.show(plot.widened(boxes[plot.name]));
    }
  }

  // Back to the whole picture, for a plot and those that share an axis with it.
  home({ model }) {
    for (const plot of this.plots.values()) {
      if (plot.model.x_range === model.x_range) plot.fit(true);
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
    const peers = this.peers();
    const keys = peers.flatMap((stage) => stage.parts.legend ?? []);
    const colors = Object.fromEntries(keys.map((key) => [key.mode, key.color]));
    for (const stage of peers) {
      for (const plot of stage.plots.values()) {
        showPoint(plot, stage.samplesOf(plot), found, colors, plot === origin);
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
    this.columns.replaceChildren();
  }

  destroy() {
    this.life.abort();
    stages.delete(this);
    this.clear();
  }
}
