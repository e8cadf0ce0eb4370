// Whether the page is light or dark, whatever program shows it.

function isDark(element) {
  for (let node = element; node; node = node.parentElement) {
    const [r, g, b, opacity = 1] = getComputedStyle(node).backgroundColor.match(/[\d.]+/g) ?? [];
    if (r !== undefined && Number(opacity) > 0.5) return 0.3 * r + 0.6 * g + 0.1 * b < 110;
  }
  return document.body.dataset.jpThemeLight === "false";
}

function watchTheme(callback, signal) {
  // JupyterLab marks the body before the theme's style sheet has loaded.
  const soon = () => [0, 300, 1500].forEach((delay) => setTimeout(callback, delay));
  const observer = new MutationObserver(soon);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-name", "data-theme"] });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", soon, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
}
