// The switches. Every figure and table follows the period and the plan that are chosen.
"use strict";

/** Period 0 is all periods together. */
const chosen = { period: 0, plan: 0, theme: 0 };
const all = (selector) => [...document.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);

function readSwitches() {
  const words = [];
  for (const control of all("[data-key]")) {
    const choices = [...control.children];
    const number = control.selectedIndex ?? choices.findIndex((it) => it.ariaPressed === "true");
    chosen[control.dataset.key] = number;
    if (control.dataset.key !== "theme") words.push(`${control.ariaLabel}: ${choices[number].textContent}`);
  }
  for (const note of all(".showing")) note.textContent = words.join(" · ");
}

function follow() {
  readSwitches();
  for (const figure of all("[data-by]")) figure.textContent = figure.dataset.by.split("|")[chosen.period];
  for (const part of all("[data-when]")) {
    const conditions = part.dataset.when.split(" ").map((it) => it.split("="));
    part.hidden = conditions.some(([key, number]) => chosen[key] !== Number(number));
  }
  for (const part of all("[data-periods]")) {
    const [first, last = first] = part.dataset.periods.split("-").map(Number);
    part.classList.toggle("other", chosen.period > 0 && (chosen.period < first || chosen.period > last));
  }
  dispatchEvent(new Event("chosen"));
}

for (const button of all(".switch button")) {
  button.onclick = () => {
    for (const other of button.parentElement.children) other.ariaPressed = other === button;
    follow();
  };
}
for (const list of all("select[data-key]")) list.onchange = follow;
follow();
