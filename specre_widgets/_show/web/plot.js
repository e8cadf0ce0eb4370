// One Bokeh figure, and the element that holds it.

const LAYERS = ["field", "cloud", "lines", "points", "labels", "start"];

class PlotHandle {
  constructor(Bokeh, name, element) {
    this.Bokeh = Bokeh;
    this.name = name;
    this.element = element;
    element.dataset.plot = name;
    this.target = make("div", "specre-target", element);
    this.overlay = make("div", "specre-overlay", element);
    this.settings = null;
    this.home = null;
  }

  attach(view) {
    this.view = view;
    this.model = view.model;
    for (const size of [this.model.properties.inner_width, this.model.properties.inner_height]) {
      size.change.connect(() => queueMicrotask(() => this.resized()));
    }
    this.resized();
  }

  resized() {
    const { width, height } = this.view.frame.bbox;
    const ticks = (room) => Math.min(Math.max(Math.round(room), 2), 6);
    this.model.below[0].ticker.desired_num_ticks = ticks(width / 85);
    this.model.left[0].ticker.desired_num_ticks = ticks(height / 45);
    if (this.settings?.equal) this.fit();
  }

  source(layer) {
    return this.model.renderers[LAYERS.indexOf(layer)].data_source;
  }

  set(part, value, theme) {
    if (part === "view") {
      this.settings = value;
      this.model.title.text = value.title;
    } else if (part === "scale") {
      this.model.renderers[0].glyph.color_mapper.setv(value);
    } else {
      const data = { ...value };
      for (const key of ["color", "fill"]) {
        if (key in data) data[key] = data[key].map((color) => theme[color] ?? color);
      }
      if (data.image) {
        const { ndarray } = this.Bokeh.require("core/util/ndarray");
        data.image = data.image.map((z) => ndarray(z.buffer, { dtype: z.dtype, shape: z.shape }));
      }
      this.source(part).setv({ data }, { check_eq: false });
    }
  }

  paint({ ink, muted, faint }) {
    const { model } = this;
    model.title.text_color = ink;
    for (const grid of model.center) grid.grid_line_color = faint;
    for (const side of [...model.left, ...model.below, ...model.right]) {
      side.major_label_text_color = muted;
      if (!side.type.endsWith("Axis")) continue;
      side.setv({ axis_label_text_color: ink, major_tick_line_color: muted, axis_line_color: muted });
    }
  }

  get box() {
    const { x_range, y_range } = this.model;
    return [x_range.start, x_range.end, y_range.start, y_range.end];
  }

  get zoomed() {
    return this.home !== null && this.box.some((edge, i) => edge !== this.home[i]);
  }

  widened([left, right, bottom, top]) {
    const { width, height } = this.view.frame.bbox;
    if (!this.settings.equal || !(width > 0 && height > 0)) return [left, right, bottom, top];
    const unit = Math.max((right - left) / width, (top - bottom) / height) / 2;
    const [x, y] = [(left + right) / 2, (bottom + top) / 2];
    return [x - unit * width, x + unit * width, y - unit * height, y + unit * height];
  }

  // Make the box that holds the data the home view, and go there unless the user has zoomed.
  fit(go = !this.zoomed) {
    this.home = this.widened(this.settings.box);
    if (go) this.show(this.home);
  }

  show([left, right, bottom, top]) {
    this.model.x_range.setv({ start: left, end: right });
    this.model.y_range.setv({ start: bottom, end: top });
  }

  setCursor(cursor) {
    this.element.style.cursor = cursor;
    this.view.canvas_view.events_el.style.cursor = cursor;
  }

  // A line under the pointer, in pixels, until the kernel draws it properly.
  sketchTrail(pixels) {
    this.trail?.remove();
    if (!pixels.length) return;
    const space = "http://www.w3.org/2000/svg";
    this.trail = this.element.appendChild(document.createElementNS(space, "svg"));
    this.trail.classList.add("specre-overlay", "specre-trail");
    const line = this.trail.appendChild(document.createElementNS(space, "polyline"));
    line.setAttribute("points", pixels.join(" "));
  }

  toPixel(x, y) {
    return [this.view.frame.x_scale.compute(x), this.view.frame.y_scale.compute(y)];
  }

  toData([px, py]) {
    return [this.view.frame.x_scale.invert(px), this.view.frame.y_scale.invert(py)];
  }

  pixelOf(event) {
    const corner = this.element.getBoundingClientRect();
    return [event.clientX - corner.left, event.clientY - corner.top];
  }

  contains([px, py]) {
    return this.view.frame.bbox.contains(px, py);
  }
}
