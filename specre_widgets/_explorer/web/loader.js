// All of the widget that a notebook stores. The rest, BokehJS included, comes from the kernel, once
// for each page.

const shared = (globalThis.specreWidgets ??= { code: new Map(), bokeh: new Map() });

async function evaluate(text) {
  const url = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  try {
    return await import(url);
  } finally {
    URL.revokeObjectURL(url);
  }
}

// BokehJS attaches itself to `this`. Giving it an object of its own leaves alone any other copy
// that the page has.
async function loadBokeh(text) {
  const root = {};
  (await evaluate(`export default function () {\n${text}\n}`)).default.call(root);
  // Without its mark, this copy gives way to a complete one from a later output_notebook().
  delete root.Bokeh.__bokeh__;
  globalThis.Bokeh ??= root.Bokeh;
  return root.Bokeh;
}

function pageBokeh(version) {
  const page = globalThis.Bokeh;
  return page?.version === version && page.embed ? page : shared.bokeh.get(version);
}

// Each view asks for itself: the kernel behind another view may be busy, or gone.
async function load(model) {
  const key = model.get("_version");
  const version = key.split("/")[0];
  if (!shared.code.has(key) || !pageBokeh(version)) {
    const [code, bokeh] = await new Promise((resolve) => {
      const wanted = !pageBokeh(version);
      model.on("msg:custom", (message, buffers) => {
        if (message.type === "code" && (buffers[1].byteLength || !wanted)) resolve(buffers);
      });
      model.send({ type: "code", bokeh: wanted });
    });
    const text = (buffer) => new TextDecoder().decode(buffer);
    if (!pageBokeh(version)) shared.bokeh.set(version, loadBokeh(text(bokeh)));
    if (!shared.code.has(key)) shared.code.set(key, evaluate(text(code)));
  }
  return Promise.all([shared.code.get(key), pageBokeh(version)]);
}

function render({ model, el }) {
  const life = new AbortController();
  const notice = el.appendChild(document.createElement("div"));
  notice.className = "specre-notice";
  notice.setAttribute("role", "status");
  const timer = setTimeout(() => {
    notice.textContent =
      "Waiting for the kernel. The plots appear when it is free; after a restart, run this cell again.";
  }, 2000);
  load(model).then(([code, Bokeh]) => {
    clearTimeout(timer);
    if (!life.signal.aborted) code.mount({ model, el, notice, Bokeh, signal: life.signal });
  });
  return () => life.abort();
}

export default { render };
