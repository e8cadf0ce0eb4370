// One point shown in every plot at once. The rings are elements over the canvas, so that hovering
// redraws nothing and asks nothing of the kernel.

const HOVER_REACH = 24; // pixels
const MOST_RINGS = 12;

// Where sample i of a mode lies in a plot of this role.
function placeOf(role, samples, i, mode) {
  if (role === "alpha") return [samples.alpha[2 * i], samples.alpha[2 * i + 1]];
  const at = 2 * (i * samples.values.shape[1] + mode);
  if (role === "omega") return [samples.values[at], samples.values[at + 1]];
  return [samples.position[i], samples.values[at + (role === "imag" ? 1 : 0)]];
}

// The point and mode nearest to a pixel, or null. The chosen mode wins a close call.
function findPoint(plot, samples, chosen, [px, py]) {
  const { role, only } = plot.settings;
  const { x_scale, y_scale } = plot.view.frame;
  const modes = role === "alpha" ? 1 : samples.values.shape[1];
  const reach = role === "omega" ? HOVER_REACH : role === "alpha" ? 3 * HOVER_REACH : Infinity;
  let best = null;
  let least = reach;
  for (let i = 0; i < samples.point.length; i++) {
    for (let mode = only ?? 0; mode <= (only ?? modes - 1); mode++) {
      const [x, y] = placeOf(role, samples, i, mode);
      const [dx, dy] = [x_scale.compute(x) - px, y_scale.compute(y) - py];
      const handicap = modes > 1 && mode !== chosen ? 4 : 0;
      // Along a line, the abscissa picks the point and the height picks the mode.
      const stretch = reach === Infinity ? 1000 : 1;
      const distance = Math.sqrt((stretch * dx) ** 2 + dy * dy) + handicap;
      if (distance < least) {
        least = distance;
        best = { point: samples.point[i], mode: role === "alpha" ? chosen : mode };
      }
    }
  }
  return best;
}

function showPoint(plot, samples, found, colors, withTip) {
  plot.overlay.replaceChildren();
  const i = found && samples ? samples.point.indexOf(found.point) : -1;
  if (i < 0) return;
  const { role, only } = plot.settings;
  const count = samples.values.shape[1];
  if (found.mode >= count) return;
  const others = role === "alpha" ? [] : [...Array(Math.min(count, MOST_RINGS)).keys()];
  for (const mode of [...others.filter((m) => m !== found.mode), found.mode]) {
    const pixel = plot.toPixel(...placeOf(role, samples, i, mode));
    if (!plot.contains(pixel) || mode !== (only ?? mode)) continue;
    const ring = make("div", mode === found.mode ? "specre-ring chosen" : "specre-ring", plot.overlay);
    Object.assign(ring.style, { left: `${pixel[0]}px`, top: `${pixel[1]}px` });
    ring.style.borderColor = colors[mode] ?? "";
    if (mode !== found.mode || !withTip) continue;
    const tip = make("div", "specre-tip", plot.overlay);
    make("div", "", tip, `α = ${formatComplex(...placeOf("alpha", samples, i))}`);
    make("div", "", tip, `ω = ${formatComplex(...placeOf("omega", samples, i, mode))}  (mode ${mode})`);
    const left = Math.min(pixel[0] + 14, plot.element.clientWidth - tip.offsetWidth - 2);
    const below = pixel[1] < tip.offsetHeight + 16;
    const top = below ? pixel[1] + 14 : pixel[1] - tip.offsetHeight - 14;
    Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
  }
}
