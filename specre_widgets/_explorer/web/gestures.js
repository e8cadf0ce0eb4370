// The mouse and the keyboard on the plots that show alpha. What is not taken here pans the plot.

const GRIP = 16; // pixels
const CLICK = 4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

class Gestures {
  constructor(stage, post, gone) {
    Object.assign(this, { stage, post, gone, drag: null });
  }

  get plane() {
    return this.stage.plots.get("alpha-plane");
  }

  attach() {
    for (const plot of this.stage.plots.values()) {
      // The wheel scrolls the notebook, as everywhere else in it. With Ctrl, it zooms.
      const wheel = (event) => event.ctrlKey || event.metaKey || event.stopPropagation();
      plot.element.addEventListener("wheel", wheel, { capture: true, passive: true });
      if (!this.plane || plot.name === "omega-plane") continue;
      const on = (type, method) => plot.element.addEventListener(type, (e) => method.call(this, plot, e), true);
      on("pointerdown", this.press);
      on("pointermove", this.move);
      on("pointerup", this.release);
      on("pointercancel", this.release);
      on("keydown", this.key);
      plot.element.tabIndex = plot === this.plane ? 0 : -1;
      // JupyterLab hears a key before the plot does. It keeps all its shortcuts but the arrows.
      const claim = (event) => plot.element.toggleAttribute("data-lm-suppress-shortcuts", event.key in ARROWS);
      plot.element.addEventListener("focus", () => window.addEventListener("keydown", claim, true));
      plot.element.addEventListener("blur", () => window.removeEventListener("keydown", claim, true));
      plot.element.setAttribute("role", "application");
      plot.element.setAttribute("aria-label", "Plot of alpha. The arrow keys move the start.");
    }
  }

  // What a press at this pixel would take hold of.
  target(plot, pixel) {
    const { parts } = this.stage;
    const start = parts["alpha-plane/start"];
    if (!start || this.gone()) return null;
    const distance = (x, y) => {
      const [px, py] = plot.toPixel(x, y);
      return Math.hypot(px - pixel[0], plot === this.plane ? py - pixel[1] : 0);
    };
    const grips = [{ name: "start", far: distance(start.x[0], start.y[0]) }];
    parts.handles.forEach(([x, y], index) => grips.push({ name: "cut", index, far: distance(x, y) + 2 }));
    const nearest = grips.reduce((a, b) => (b.far < a.far ? b : a));
    const { left, right, top, bottom } = plot.view.frame.bbox;
    const [px, py] = pixel;
    const near = px > left - GRIP && px < right + GRIP && py > top - CLICK && py < bottom + GRIP;
    if (nearest.far <= GRIP && near) return { name: nearest.name, index: nearest.index };
    return parts.tool === "loop" && plot.contains(pixel) ? { name: "loop" } : null;
  }

  alphaAt(plot, pixel) {
    const [x, y] = plot.toData(pixel);
    return [x, this.stage.isRealPath ? 0 : y];
  }

  press(plot, event) {
    if (event.button !== 0 || event.target.closest("button")) return;
    const pixel = plot.pixelOf(event);
    const target = this.target(plot, pixel);
    if (!target && !plot.contains(pixel)) return;
    this.drag = { ...target, from: pixel, moved: false, trail: [pixel] };
    if (!target) return;
    event.stopPropagation();
    event.preventDefault();
    plot.element.setPointerCapture(event.pointerId);
    plot.element.focus({ preventScroll: true, focusVisible: false });
  }

  move(plot, event) {
    const pixel = plot.pixelOf(event);
    const { drag } = this;
    if (!drag || !event.buttons) {
      this.drag = null;
      const name = this.target(plot, pixel)?.name;
      if (!name && this.stage.markAt(plot, pixel)) return;
      plot.setCursor(name === "loop" ? "crosshair" : name ? "grab" : "");
      return;
    }
    drag.moved ||= Math.hypot(pixel[0] - drag.from[0], pixel[1] - drag.from[1]) > CLICK;
    if (!drag.name || !drag.moved) return;
    this.stage.hoverAt(plot, null);
    if (drag.name === "loop") {
      drag.trail.push(pixel);
      return plot.sketchTrail(drag.trail);
    }
    plot.setCursor("grabbing");
    this.send(plot, drag, pixel, false);
  }

  release(plot, event) {
    const { drag } = this;
    this.drag = null;
    if (!drag || this.gone()) return;
    const pixel = event.type === "pointerup" ? plot.pixelOf(event) : (drag.last ?? drag.from);
    if (!drag.moved) {
      if (event.type !== "pointerup" || drag.name === "cut" || this.stage.markAt(plot, pixel)) return;
      plot.element.focus({ preventScroll: true, focusVisible: false });
      // On a path a click selects a curve, which the stage sees to.
      if (this.stage.parts.tool === "pivot") this.send(plot, { name: "pivot" }, pixel, true);
      else if (!this.stage.parts.isPath) this.send(plot, { name: "start" }, pixel, true);
    } else if (drag.name === "loop") {
      this.post({ name: "loop", points: drag.trail.map((at) => this.alphaAt(plot, at)), final: true });
    } else if (drag.name) {
      this.send(plot, drag, pixel, true);
    }
  }

  send(plot, drag, pixel, final) {
    const [x, y] = this.alphaAt(plot, pixel);
    drag.last = pixel;
    this.stage.holding = true;
    // The marker keeps up with the hand, however long the sort takes.
    if (drag.name === "start") this.plane.set("start", { x: [x], y: [y] });
    this.post({ name: drag.name, index: drag.index, x, y, final });
  }

  key(plot, event) {
    if (!(event.key in ARROWS) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    const [dx, dy] = ARROWS[event.key].map((step) => step * (event.shiftKey ? 10 : 1));
    this.post({ name: "step", dx, dy, final: true });
  }

  // The kernel has caught up. If the hand has let go, the marker goes to its grid point.
  settle() {
    if (this.drag?.name) return;
    this.plane?.sketchTrail([]);
    if (!this.stage.holding) return;
    this.stage.holding = false;
    this.stage.apply({ "alpha-plane/start": this.stage.parts["alpha-plane/start"] });
  }
}
