// The saved page: each scene on a stage of its own. It answers the events that a kernel would.

const saved = JSON.parse(document.getElementById("specre-data").textContent);
const savedBuffers = saved.buffers.map((text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0)));
const shown = [];

function showMode(mode) {
  for (const { stage, common, modes } of shown) {
    const varying = Object.values(modes).flatMap(Object.keys);
    const usual = Object.fromEntries(varying.map((key) => [key, common[key]]));
    stage.apply({ ...usual, ...modes[mode], mode });
  }
}

function showMark(pick) {
  const rows = shown.flatMap(({ stage }) => stage.parts.tables.flatMap((table) => table.rows));
  const row = rows.find((row) => row.pick === pick);
  const [{ stage: first }] = shown;
  if (row && !row.modes.includes(first.parts.mode)) showMode(row.modes[0]);
  for (const { stage } of shown) stage.apply({ chosen: pick, ring: pick });
  if (row || !pick) first.zoom(row?.zoom);
  first.element.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

function answer(event) {
  if (event.name === "mode" || event.name === "select") showMode(event.mode);
  if (event.name === "pick") showMark(event.index === null ? null : `${event.kind}/${event.index}`);
  if (event.name === "hide") for (const { stage } of shown) stage.apply({ hidden: event.kinds });
  if (event.name === "outliers") for (const { stage } of shown) stage.apply({ outliers: event.shown });
}

for (const { layout, ...packed } of saved.scenes) {
  const stage = new Stage(window.Bokeh, document.querySelector("main"), "page", answer);
  await stage.build(layout);
  shown.push({ stage, ...unpack(packed, savedBuffers) });
  stage.apply(shown.at(-1).common);
}
