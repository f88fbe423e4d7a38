
// Switches, zooming, the tooltip and printing.

const frame = document.getElementById("map");
const tip = document.getElementById("tip");
const PRINT_SIZE = [760, 580];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: value < 100 ? 2 : 3 });

let pending = false;
function redraw() {
  if (pending) return;
  pending = true;
  requestAnimationFrame(() => {
    pending = false;
    draw();
  });
}

function resize(width, height, density) {
  Object.assign(view, { width, height, density });
  canvas.width = Math.round(width * density);
  canvas.height = Math.round(height * density);
  if (canvas.width && canvas.height) draw();
}
const isPrinting = () => document.documentElement.classList.contains("printing");
function fitScreen() {
  if (!isPrinting()) resize(canvas.clientWidth, canvas.clientHeight, Math.min(devicePixelRatio, 2));
}

/** Shows a place at a zoom, keeping the middle of the view on the map. */
function show(x, y, zoom) {
  const extent = Math.max(bounds.east - bounds.west, bounds.north - bounds.south);
  view.zoom = clamp(zoom, 1, Math.max(8, extent / data.spacing / 4));
  const within = (value, from, to) => {
    const margin = (to - from) / 2 / view.zoom ** 2;
    return clamp(value, from + margin, to - margin);
  };
  view.east = within(x, bounds.west, bounds.east);
  view.north = within(y, bounds.south, bounds.north);
  frame.classList.toggle("zoomed", view.zoom > 1);
  tip.hidden = true;
  redraw();
}

/** Zooms to where nearly all zones lie, when a few far ones would leave that tiny. */
function showBulk() {
  const [[left, right], [bottom, top]] = [east, north].map((values) => {
    const sorted = values.slice().sort();
    const dropped = Math.floor(0.03 * sorted.length);
    return [sorted[dropped] - data.spacing, sorted[sorted.length - 1 - dropped] + data.spacing];
  });
  const zoom = 0.7 * Math.min(view.width / (right - left), view.height / (top - bottom)) / pixelsPerKm();
  if (zoom >= 2) show((left + right) / 2, (bottom + top) / 2, zoom);
}

const pan = (right, down) => show(view.east - right / pixelsPerKm(), view.north + down / pixelsPerKm(), view.zoom);

/** Zooms about a point of the screen. */
function zoomBy(factor, x = view.width / 2, y = view.height / 2) {
  const before = { ...view, scale: pixelsPerKm() };
  show(view.east, view.north, view.zoom * factor);
  const shift = 1 / before.scale - 1 / pixelsPerKm();
  show(before.east + (x - view.width / 2) * shift, before.north - (y - view.height / 2) * shift, view.zoom);
}

function describe(x, y) {
  const distance = (site) => Math.hypot(site.x - x, site.y - y) - (site.vehicles ? 10 : 5);
  const site = visibleSites().filter((it) => distance(it) < 0).sort((a, b) => distance(a) - distance(b))[0];
  const vehicles = (count) => `${count} vehicle${count === 1 ? "" : "s"}`;
  if (site) return [site.label, `${site.facility ? "Facility" : "Post"} with ${vehicles(site.vehicles)}`];
  const cell = owners[Math.floor(y * view.density) * canvas.width + Math.floor(x * view.density)];
  if (!(cell >= 0)) return null;
  const percent = layer().percent[cell];
  return [
    data.labels?.[cell] ?? (data.merged ? "Neighbouring zones" : "Zone"),
    percent === UNREACHABLE ? "No site in reach" : `${percent}% in time, ${vehicles(layer().inReach[cell])} in reach`,
    `${figure(calls[view.period][cell] * data.hoursAYear[view.period])} calls a year${calls.length > 1 ? " in this period" : ""}`,
  ];
}

function showTip({ offsetX: x, offsetY: y }) {
  const lines = describe(x, y);
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  tip.style.left = `${clamp(x + 14, 4, view.width - tip.offsetWidth - 4)}px`;
  tip.style.top = `${y > tip.offsetHeight + 16 ? y - tip.offsetHeight - 12 : y + 18}px`;
}

const pointers = new Map();
canvas.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  canvas.setPointerCapture(event.pointerId);
  showTip(event);
});
canvas.addEventListener("pointermove", (event) => {
  const from = pointers.get(event.pointerId);
  if (!from) return showTip(event);
  const to = [event.offsetX, event.offsetY];
  const other = [...pointers.values()].find((point) => point !== from);
  pointers.set(event.pointerId, to);
  if (!other) return pan(to[0] - from[0], to[1] - from[1]);
  const apart = (point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
  zoomBy(apart(to) / apart(from), ...other);
});
for (const name of ["pointerup", "pointercancel"]) {
  canvas.addEventListener(name, (event) => pointers.delete(event.pointerId));
}
canvas.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") tip.hidden = true;
});
canvas.addEventListener("dblclick", (event) => zoomBy(2, event.offsetX, event.offsetY));
canvas.addEventListener("wheel", (event) => {
  // Until the map is clicked, the wheel scrolls the page past it.
  if (!event.ctrlKey && document.activeElement !== canvas) return;
  event.preventDefault();
  zoomBy(2 ** clamp(-event.deltaY / (event.deltaMode ? 8 : 250), -0.5, 0.5), event.offsetX, event.offsetY);
}, { passive: false });
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
  const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
  if (event.ctrlKey || event.metaKey || !(step || factor)) return;
  event.preventDefault();
  if (step) pan(...step);
  else zoomBy(factor);
});
document.getElementById("zoom-in").onclick = () => zoomBy(2);
document.getElementById("zoom-out").onclick = () => zoomBy(0.5);
document.getElementById("zoom-all").onclick = () => show(0, 0, 1);
document.querySelectorAll("#areas button").forEach((button, number) => {
  button.onclick = () => {
    show(...data.areas[number], Math.max(view.zoom, 4));
    frame.scrollIntoView({ block: "center" });
  };
});

function readSwitches() {
  const chosen = [];
  for (const group of document.querySelectorAll(".switch")) {
    const button = group.querySelector("[aria-pressed=true]");
    view[group.dataset.key] = [...group.children].indexOf(button);
    if (group.dataset.key !== "theme") chosen.push(`${group.getAttribute("aria-label")}: ${button.textContent}`);
  }
  document.getElementById("showing").textContent = chosen.join(" · ");
  document.getElementById("legend-cover").hidden = view.theme === 1;
  document.getElementById("legend-calls").hidden = view.theme === 0;
  tip.hidden = true;
}
for (const button of document.querySelectorAll(".switch button")) {
  button.onclick = () => {
    for (const other of button.parentElement.children) other.setAttribute("aria-pressed", other === button);
    readSwitches();
    redraw();
  };
}
document.querySelectorAll("#legend-calls span span").forEach((label, step) => {
  const [from, to] = [callSteps[step - 1], callSteps[step]].map((value) => value && figure(value));
  label.textContent = from && to ? `${from} to ${to}` : from ? `${from} or more` : `under ${to}`;
});

addEventListener("beforeprint", () => {
  document.documentElement.classList.add("printing");
  resize(...PRINT_SIZE, 2);
});
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("printing");
  fitScreen();
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

readSwitches();
Object.assign(view, { east: (bounds.west + bounds.east) / 2, north: (bounds.south + bounds.north) / 2 });
fitScreen();
showBulk();
new ResizeObserver(() => {
  if (canvas.clientWidth !== view.width || canvas.clientHeight !== view.height) fitScreen();
}).observe(canvas);
