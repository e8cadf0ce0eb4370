// Zooming by button, and by Shift and a drag. Panning and the wheel are Bokeh's.

function zoomToPixels(plot, [x0, y0], [x1, y1]) {
  const [left, bottom] = plot.toData([Math.min(x0, x1), Math.max(y0, y1)]);
  const [right, top] = plot.toData([Math.max(x0, x1), Math.min(y0, y1)]);
  const flat = !plot.model.left[0].visible;
  plot.show(plot.widened([left, right, ...(flat ? plot.box.slice(2) : [bottom, top])]));
}

function zoomBy(plot, factor) {
  const { hcenter, vcenter, width, height } = plot.view.frame.bbox;
  const [dx, dy] = [width / 2 / factor, height / 2 / factor];
  zoomToPixels(plot, [hcenter - dx, vcenter - dy], [hcenter + dx, vcenter + dy]);
}

function addZoom(plot, home) {
  if (plot.titled) {
    const bar = make("div", "specre-tools", plot.element);
    const buttons = [
      ["+", "Zoom in", () => zoomBy(plot, 1.6), ". Or hold Shift and drag a box, or Ctrl and turn the wheel"],
      ["−", "Zoom out", () => zoomBy(plot, 1 / 1.6), ""],
      ["⌂", "Show all", home, ""],
    ];
    for (const [text, label, onclick, more] of buttons) {
      Object.assign(make("button", "", bar, text), { ariaLabel: label, title: label + more, onclick });
    }
  }
  const press = (event) => {
    const from = plot.pixelOf(event);
    if (!event.shiftKey || event.button !== 0 || !plot.contains(from)) return;
    event.stopImmediatePropagation();
    event.preventDefault();
    plot.element.setPointerCapture(event.pointerId);
    const drag = new AbortController();
    const on = (type, action) =>
      plot.element.addEventListener(type, (e) => action(plot.pixelOf(e)), { signal: drag.signal });
    on("pointermove", (to) => plot.sketchTrail([from, [to[0], from[1]], to, [from[0], to[1]], from]));
    on("pointerup", (to) => to.every((x, i) => Math.abs(x - from[i]) > 4) && zoomToPixels(plot, from, to));
    on("lostpointercapture", () => {
      drag.abort();
      plot.sketchTrail([]);
    });
  };
  plot.element.addEventListener("pointerdown", press, true);
}
