// The 3-D view: it takes the parts that `parts.Solid` makes, and needs no kernel to be turned.

const FIRST_EYE = vector(0.42, -1, 0.56).setLength(8); // Re alpha runs to the right, and Im alpha away
const MARGIN = { left: 75, right: 75, top: 8, bottom: 40 }; // pixels for the legend, ticks and titles
const HOVER_DELAY = 70; // milliseconds of rest before a ray is cast
const NO_WEBGL =
  "The 3-D view needs WebGL 2, which this browser has switched off or lacks. " +
  "Turn on its graphics acceleration, or use another browser. The other plots do not need it.";

// The inverse of `parts.encode`.
function decode(given) {
  // Hosts hand over a DataView, a Uint8Array or a bare buffer.
  const data = ArrayBuffer.isView(given) ? new DataView(given.buffer, given.byteOffset) : new DataView(given);
  const start = data.byteOffset + 4;
  const end = start + data.getUint32(0, true);
  const types = { int8: Int8Array, int16: Int16Array, int32: Int32Array, float32: Float32Array, complex128: Float64Array };
  return JSON.parse(new TextDecoder().decode(data.buffer.slice(start, end)), (_, value) =>
    value?.dtype ? new types[value.dtype](data.buffer.slice(end + value.offset, end + value.offset + value.bytes)) : value);
}

// A browser keeps only 16 WebGL contexts, and blanks the oldest. So all views draw with one, and each
// keeps a copy of its picture. Null if there is no WebGL.
let shared = null;
function sharedRenderer() {
  if (shared && !shared.getContext().isContextLost()) return shared;
  shared?.dispose();
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("webgl2", { antialias: true, alpha: false });
  return (shared = context && new THREE.WebGLRenderer({ canvas, context }));
}

export class SolidView {
  // `memory` is what `destroy` returned for an earlier view: the user's choices and the camera.
  constructor(parent, { eye = FIRST_EYE, target = vector(), ...choices } = {}) {
    this.root = Object.assign(element("div", "specre-solid", parent), { view: this });
    this.life = new AbortController();
    if (!sharedRenderer()) {
      element("p", "specre-solid-message", this.root, NO_WEBGL).setAttribute("role", "status");
      return;
    }
    Object.assign(this, { parts: {}, part: null, trim: true, veil: true, aside: new Set() }, choices);
    const canvas = (this.canvas = Object.assign(element("canvas", "", this.root), { tabIndex: 0, role: "img" }));
    this.scene = new THREE.Scene();
    this.camera = new THREE.PerspectiveCamera(22, 1, 0.1, 100);
    this.camera.up.set(0, 0, 1);
    this.sheets = new Sheets(this.scene);
    this.marks = new Marks(this.scene, this.sheets.uniforms.pixelRatio);
    this.axes = new Axes(this.scene, element("div", "specre-solid-text", this.root));
    this.chrome = new Chrome(this);
    this.orbit = Object.assign(new OrbitControls(this.camera, canvas), { zoomToCursor: true, minDistance: 0.4, maxDistance: 40 });
    this.aim(eye, target);
    this.listen(canvas);
  }

  listen(canvas) {
    const { signal } = this.life;
    const on = (type, action) => canvas.addEventListener(type, action, { signal });
    this.orbit.addEventListener("change", () => this.redraw());
    // The plain wheel belongs to the page, as on the other plots.
    const wheel = (event) => event.ctrlKey || document.fullscreenElement || event.stopPropagation();
    this.root.addEventListener("wheel", wheel, { capture: true, passive: true, signal });
    on("contextmenu", (event) => event.stopPropagation());
    on("mousedown", (event) => event.shiftKey && event.stopPropagation()); // or JupyterLab selects cells
    on("pointermove", (event) => this.hover(event.buttons ? null : { x: event.offsetX, y: event.offsetY }));
    on("pointerleave", () => this.hover(null));
    canvas.dataset.lmSuppressShortcuts = "true";
    on("keydown", (event) => {
      const turn = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (!turn) return;
      event.preventDefault();
      event.stopPropagation();
      this.orbit.rotateLeft(0.1 * turn[0]);
      this.orbit.rotateUp(0.1 * turn[1]);
    });
    const observer = new ResizeObserver(() => this.redraw());
    observer.observe(this.root);
    signal.addEventListener("abort", () => observer.disconnect());
    watchTheme(() => signal.aborted || this.update({}), signal);
  }

  receive(data) {
    if (!this.canvas) return;
    const news = decode(data);
    Object.assign(this.parts, news);
    const { part, mesh, subject } = this.parts;
    if (part !== this.offered) this.part = this.offered = part;
    if (mesh.token !== this.token) Object.assign(this, { token: mesh.token, space: null });
    if (subject !== this.subject) {
      Object.assign(this, { subject, aside: new Set(), trim: true });
      this.aim(FIRST_EYE, vector());
    }
    this.update(news);
  }

  choose(choices) {
    Object.assign(this, choices);
    if ("trim" in choices) this.space = null;
    this.update({ loop: true });
  }

  toggle(number, alone) {
    const others = this.parts.modes.map((mode) => mode.number).filter((other) => other !== number);
    const wasAlone = !this.aside.has(number) && others.every((other) => this.aside.has(other));
    if (alone) this.aside = new Set(wasAlone ? [] : others);
    else if (!this.aside.delete(number)) this.aside.add(number);
    this.choose({});
  }

  home() {
    this.space = null;
    this.aim(FIRST_EYE, vector());
    this.update({});
  }

  aim(eye, target) {
    this.camera.position.copy(eye);
    this.orbit.target.copy(target);
    this.orbit.update();
  }

  // Do again what depends on the parts that are named in `news`.
  update(news) {
    const { mesh, colours, modes, twins, marks, loop, words, themes } = this.parts;
    if (!mesh) return;
    const theme = themes[isDark(this.root) ? "dark" : "light"];
    const repaint = theme !== this.theme;
    const palette = modes.map(({ number, color }) => (this.aside.has(number) ? null : (theme[color] ?? color)));
    this.theme = theme;
    this.coloured = (vertex) => Boolean(palette[colours[vertex]]);
    const refit = this.space?.part !== this.part;
    if (refit) this.space = new Space(mesh, this.part, palette.some(Boolean) ? this.coloured : undefined, this.trim);
    const { space, part, veil } = this;
    const veiled = palette.includes(null) || colours.some((colour, i) => colour < 0 && mesh.corner[i] < 4);
    if (refit || "mesh" in news) this.sheets.shape(mesh, space);
    if (refit || repaint || "words" in news) {
      this.axes.build(space, words, theme);
      this.chrome.showNotes(words.notes, space);
      this.canvas.ariaLabel = `${words[part]} over the plane of ${words.alpha}, in three dimensions. The arrow keys turn it.`;
    }
    this.sheets.paint(colours, palette, twins, theme.ink, { cuts: marks.cuts, veil: veil && veiled });
    this.marks.showSigns(space, marks, modes, palette, theme);
    if (refit || repaint || "loop" in news) this.marks.showLoop(space, loop, palette, theme);
    this.chrome.showLegend(modes, palette, veiled);
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.render();
      this.frame = null;
    });
  }

  render(ratio = Math.min(devicePixelRatio, 2)) {
    const { canvas, camera, orbit } = this;
    const renderer = sharedRenderer();
    const size = new THREE.Vector2(this.root.clientWidth, this.root.clientHeight);
    if (!renderer || !this.parts.mesh || !size.x || !size.y) return;
    if (!size.equals(renderer.getSize(new THREE.Vector2())) || ratio !== renderer.getPixelRatio()) {
      renderer.setDrawingBufferSize(size.x, size.y, ratio);
    }
    this.sheets.set({ pixelRatio: ratio });
    this.size = size;
    this.fitLens();
    camera.updateMatrixWorld();
    this.axes.arrange(camera.position, (point) => this.pixel(point), size);
    this.marks.face(camera.position, orbit.getDistance());
    renderer.setClearColor(this.theme.paper);
    renderer.render(this.scene, camera);
    const { width, height } = renderer.domElement;
    Object.assign(canvas, { width, height }).getContext("2d").drawImage(renderer.domElement, 0, 0);
    this.root.dataset.frames = Number(this.root.dataset.frames ?? 0) + 1;
  }

  // The lens makes the box fill the picture as seen from the first place, whatever the picture's shape.
  fitLens() {
    const { camera, size } = this;
    const first = camera.clone();
    first.clearViewOffset();
    Object.assign(first, { aspect: size.x / size.y, zoom: 1, near: 1, far: 20 }).position.copy(FIRST_EYE);
    first.lookAt(0, 0, 0);
    first.updateMatrixWorld();
    first.updateProjectionMatrix();
    const box = new THREE.Box3().setFromPoints(this.space.corners().map((corner) => corner.project(first)));
    const span = box.getSize(vector());
    const { left, right, top, bottom } = MARGIN;
    const room = [size.x - left - right, size.y - top - bottom].map((pixels) => Math.max(pixels, 60));
    camera.zoom = 2 * Math.min(room[0] / size.x / span.x, room[1] / size.y / span.y);
    const middle = box.getCenter(vector()).multiplyScalar(camera.zoom / 2);
    // Depth is precise only between near and far, so these keep close to the box.
    Object.assign(camera, { near: Math.max(0.05, camera.position.length() - 4), far: camera.position.length() + 8 });
    camera.setViewOffset(size.x, size.y, middle.x * size.x + (right - left) / 2, (bottom - top) / 2 - middle.y * size.y, size.x, size.y);
  }

  pixel(point) {
    const { x, y } = point.clone().project(this.camera);
    return new THREE.Vector2(((1 + x) * this.size.x) / 2, ((1 - y) * this.size.y) / 2);
  }

  hover(place) {
    clearTimeout(this.timer);
    this.chrome.showTip("");
    if (!place || !this.size) return;
    this.timer = setTimeout(() => {
      const { mesh, colours, modes, words } = this.parts;
      const ray = new THREE.Raycaster();
      ray.setFromCamera({ x: (2 * place.x) / this.size.x - 1, y: 1 - (2 * place.y) / this.size.y }, this.camera);
      const vertex = this.sheets.pick(ray, this.space, this.coloured);
      if (vertex === undefined) return;
      const value = (...names) => writeComplex(names.map((name) => valueAt(mesh[name], vertex)));
      const lines = [modes[colours[vertex]].name, `${words.alpha} = ${value("x", "y")}`, `${words.omega} = ${value("real", "imag")}`];
      this.chrome.showTip(lines.join("\n"), place);
    }, HOVER_DELAY);
  }

  // The picture with its ticks and titles, at three times its size on the screen.
  save(ratio = 3) {
    this.render(ratio);
    const { canvas } = this;
    const picture = Object.assign(document.createElement("canvas"), { width: canvas.width, height: canvas.height });
    const pen = Object.assign(picture.getContext("2d"), { textAlign: "center", textBaseline: "middle" });
    pen.drawImage(canvas, 0, 0);
    for (const node of [...this.axes.layer.children].filter((text) => text.placed)) {
      const { fontWeight, fontSize, fontFamily, color } = getComputedStyle(node);
      pen.setTransform(ratio, 0, 0, ratio, ratio * node.placed.x, ratio * node.placed.y);
      pen.rotate(node.placed.turn);
      Object.assign(pen, { font: `${fontWeight} ${fontSize} ${fontFamily}`, fillStyle: color }).fillText(node.textContent, 0, 0);
    }
    Object.assign(document.createElement("a"), { href: picture.toDataURL(), download: "surface.png" }).click();
    this.redraw();
  }

  destroy() {
    this.life.abort();
    this.root.remove();
    if (!this.canvas) return {};
    cancelAnimationFrame(this.frame);
    clearTimeout(this.timer);
    this.orbit.dispose();
    this.sheets.uniforms.palette.value?.dispose();
    discard(this.scene);
    const kept = ["part", "offered", "trim", "veil", "aside", "space", "token", "subject"];
    return { eye: this.camera.position, target: this.orbit.target, ...Object.fromEntries(kept.map((name) => [name, this[name]])) };
  }
}
