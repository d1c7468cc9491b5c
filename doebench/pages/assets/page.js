"use strict";

function sortKey(cell) {
  const text = cell.textContent.trim();
  const value = Number(text.replace("∞", "Infinity"));
  return text === "" ? null : Number.isNaN(value) ? text : value;
}

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].map(row => [sortKey(row.cells[header.cellIndex]), row]);
  rows.sort(([a], [b]) => {
    // Empty cells go last in both directions.
    if (a === null || b === null) return (a === null) - (b === null);
    if (typeof a === "number" && typeof b === "number") return sign * ((a > b) - (a < b));
    return sign * String(a).localeCompare(String(b), "en", { numeric: true });
  });
  body.append(...rows.map(([, row]) => row));
}

function filter(box) {
  const words = (box.querySelector(".filter")?.value ?? "").toLowerCase().split(/\s+/);
  const choice = box.querySelector(".choice")?.value;
  for (const row of box.querySelector("tbody").rows) {
    const text = [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every(word => text.includes(word)) || Boolean(choice && row.dataset.choice !== choice);
  }
}

document.addEventListener("click", event => {
  if (event.target.matches(".sortable th button")) sortBy(event.target.parentElement);
});
document.addEventListener("input", event => {
  if (event.target.closest(".data")) filter(event.target.closest(".data"));
});
