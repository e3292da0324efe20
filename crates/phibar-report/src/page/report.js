"use strict";

/** @param {HTMLButtonElement} button */
function save(button) {
  const svg = /** @type {SVGElement} */ (button.closest("figure")?.querySelector("svg"));
  const link = document.createElement("a");
  link.href = "data:image/svg+xml;charset=utf-8," + encodeURIComponent(new XMLSerializer().serializeToString(svg));
  link.download = button.dataset.name + ".svg";
  link.click();
}

for (const button of /** @type {NodeListOf<HTMLButtonElement>} */ (document.querySelectorAll(".save"))) {
  button.hidden = false;
  button.onclick = () => save(button);
}
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((list) => (list.open = true)));
