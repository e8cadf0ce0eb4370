// One point shown in every plot at once. The rings are elements over the canvas, so that hovering
// redraws nothing and asks nothing of the kernel.

const HOVER_REACH = 24; // pixels
const CURVE_REACH = 8;
const MARK_REACH = 10;
const MOST_RINGS = 8;

// Where sample i of a mode lies in a plot of this role.
function placeOf(role, samples, i, mode) {
  if (role === "alpha") return [samples.alpha[2 * i], samples.alpha[2 * i + 1]];
  const at = i * samples.values.shape[1] + mode;
  if (role === "omega") return [samples.values[2 * at], samples.values[2 * at + 1]];
  return [samples.position[i], samples.heights[role]?.[at]];
}

// The mode whose curve, as it is drawn, passes under a pixel, or null. The chosen mode wins a close call.
function findCurve(plot, chosen, [px, py]) {
  const { xs, ys, kind, mode } = plot.source("lines").data;
  const [toX, toY] = [plot.view.frame.x_scale.s_compute, plot.view.frame.y_scale.s_compute];
  let [best, least] = [null, CURVE_REACH];
  for (let row = 0; row < kind.length; row++) {
    if (kind[row] !== "curve") continue;
    let [ax, ay] = [NaN, NaN];
    for (let i = 0; i < xs[row].length; i++) {
      const [bx, by] = [toX(xs[row][i]) - px, toY(ys[row][i]) - py];
      const [dx, dy] = [ax - bx, ay - by];
      const back = Math.min(Math.max(-(bx * dx + by * dy) / (dx * dx + dy * dy), 0), 1) || 0;
      const distance = Math.sqrt(back ? (bx + back * dx) ** 2 + (by + back * dy) ** 2 : bx * bx + by * by);
      [ax, ay] = [bx, by];
      if (distance + (mode[row] !== chosen) < least) [best, least] = [mode[row], distance + (mode[row] !== chosen)];
    }
  }
  return best;
}

// The point and mode nearest to a pixel, or null. `onCurve` says that the pointer is on that mode's curve.
function findPoint(plot, samples, chosen, [px, py]) {
  const { role } = plot.settings;
  const curve = findCurve(plot, chosen, [px, py]);
  const only = curve ?? plot.settings.only;
  const [toX, toY] = [plot.view.frame.x_scale.s_compute, plot.view.frame.y_scale.s_compute];
  const modes = role === "alpha" ? 1 : samples.values.shape[1];
  let best = null;
  let least = role === "alpha" ? 3 * HOVER_REACH : role === "omega" && curve === null ? HOVER_REACH : Infinity;
  for (let mode = only ?? 0; mode <= (only ?? modes - 1); mode++) {
    const handicap = modes > 1 && mode !== chosen ? (samples.is_line ? 1 : 4) : 0;
    for (let i = 0; i < samples.point.length; i++) {
      const [x, y] = placeOf(role, samples, i, mode);
      const distance = Math.sqrt((toX(x) - px) ** 2 + (toY(y) - py) ** 2) + handicap;
      if (!(distance < least)) continue;
      least = distance;
      best = { point: samples.point[i], mode: role === "alpha" ? (chosen ?? 0) : mode };
    }
  }
  return best && { ...best, onCurve: curve !== null };
}

// What the mark nearest to a pixel stands for, or null. A star wins over what it covers, and a
// doubt over what lies inside its ring.
function findMark(plot, [px, py]) {
  const { x, y, pick, opacity } = plot.source("points").data;
  let [best, least] = [null, MARK_REACH];
  for (let i = 0; i < pick.length; i++) {
    if (!pick[i] || !opacity[i]) continue;
    const [mx, my] = plot.toPixel(x[i], y[i]);
    const distance = Math.hypot(mx - px, my - py) - 2 * pick[i].startsWith("doubts") - 4 * pick[i].startsWith("thresholds");
    if (distance < least) [best, least] = [pick[i], distance];
  }
  return best;
}

function showPoint(plot, samples, found, keys, theme, withTip) {
  plot.overlay.replaceChildren();
  const i = found && samples ? samples.point.indexOf(found.point) : -1;
  if (i < 0) return;
  const { role, only } = plot.settings;
  const count = samples.values.shape[1];
  if (found.mode >= count) return;
  const others = role === "alpha" || count > MOST_RINGS ? [] : [...Array(count).keys()];
  for (const mode of [...others.filter((m) => m !== found.mode), found.mode]) {
    const pixel = plot.toPixel(...placeOf(role, samples, i, mode));
    if (!plot.contains(pixel) || mode !== (only ?? mode)) continue;
    const ring = make("div", mode === found.mode ? "specre-ring chosen" : "specre-ring", plot.overlay);
    Object.assign(ring.style, { left: `${pixel[0]}px`, top: `${pixel[1]}px` });
    ring.style.borderColor = theme[keys[mode]?.color] ?? keys[mode]?.color ?? "";
    if (mode !== found.mode || !withTip) continue;
    const tip = make("div", "specre-tip", plot.overlay);
    make("b", "", tip, keys[mode]?.label ?? `mode ${mode}`);
    make("div", "", tip, `${samples.symbols[0]} = ${formatComplex(...placeOf("alpha", samples, i))}`);
    make("div", "", tip, `${samples.symbols[1]} = ${formatComplex(...placeOf("omega", samples, i, mode))}`);
    for (const [name, label] of Object.entries(samples.readings)) {
      const height = placeOf(name, samples, i, mode)[1];
      if (Number.isFinite(height)) make("div", "", tip, `${label} = ${formatComplex(height, 0)}`);
    }
    const left = Math.min(pixel[0] + 14, plot.element.clientWidth - tip.offsetWidth - 2);
    const below = pixel[1] < tip.offsetHeight + 16;
    const top = below ? pixel[1] + 14 : pixel[1] - tip.offsetHeight - 14;
    Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
  }
}
