"use strict";
const body = /** @type {HTMLTableSectionElement} */ (document.querySelector("tbody"));
const rows = [...body.rows];
const headings = /** @type {HTMLTableCellElement[]} */ ([...document.querySelectorAll("thead th")]);
const collator = new Intl.Collator(undefined, { numeric: true });

/** @param {HTMLTableCellElement} heading */
function sortBy(heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  /** @type {(a: string, b: string) => number} */
  const compare = heading.classList.contains("number") ? (a, b) => Number(a) - Number(b) : collator.compare;
  const keyed = rows.map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: cell.dataset.key ?? cell.textContent };
  });
  // Empty cells come last in either direction.
  keyed.sort((a, b) => (a.key && b.key ? sign * compare(a.key, b.key) : Number(!a.key) - Number(!b.key)));
  // Taking rows out one by one is slow in a long table.
  body.replaceChildren();
  keyed.forEach(({ row }) => body.append(row));
}

for (const heading of headings) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}

const tools = /** @type {HTMLElement} */ (document.getElementById("tools"));
const search = /** @type {HTMLInputElement} */ (tools.querySelector("input"));
const count = /** @type {HTMLOutputElement} */ (tools.querySelector("output"));
tools.hidden = false;
search.addEventListener("input", () => {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = row.textContent.toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  count.value = search.value ? `${shown} of ${rows.length}` : "";
});
