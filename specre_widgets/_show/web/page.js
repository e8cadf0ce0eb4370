// The saved page: each scene on a stage of its own, with the parts for every mode on offer.

const saved = JSON.parse(document.getElementById("specre-data").textContent);
const savedBuffers = saved.buffers.map((text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0)));
const shown = [];

function showMode(mode) {
  for (const { stage, common, modes } of shown) stage.apply({ ...common, ...modes[mode] });
}

for (const { layout, ...packed } of saved.scenes) {
  const stage = new Stage(window.Bokeh, document.querySelector("main"), "page", showMode);
  await stage.build(layout);
  shown.push({ stage, ...unpack(packed, savedBuffers) });
}
showMode(saved.mode);
