// A button that sends a file to the kernel, piece by piece.

const PIECE = 2 ** 21;

function render({ model, el }) {
  const label = `Upload (up to ${model.get("largest") / 1e6} MB)`;
  const button = el.appendChild(document.createElement("button"));
  const input = el.appendChild(document.createElement("input"));
  button.className = "jupyter-button";
  button.textContent = label;
  button.title = "From your computer, into the folder of this notebook";
  input.type = "file";
  input.hidden = true;
  button.onclick = () => input.click();

  input.onchange = async () => {
    const [file] = input.files;
    if (!file) return;
    const { name, size } = file;
    const end = size > model.get("largest") ? 0 : size; // the kernel then says why
    button.disabled = true;
    try {
      let offset = 0;
      do {
        button.textContent = `Uploading, ${Math.round((100 * offset) / (size || 1))} %`;
        const piece = await file.slice(offset, Math.min(offset + PIECE, end)).arrayBuffer();
        model.send({ name, size, offset }, undefined, [piece]);
      } while ((offset += PIECE) < end);
    } finally {
      button.textContent = label;
      button.disabled = false;
      input.value = "";
    }
  };
}

export default { render };
