
// Sizing, zooming, dragging and printing the map.

const frame = byId("map");
const tip = byId("tip");
const PRINT_SIZE = [760, 580];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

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
  const within = (value, from, to, pixels) => {
    const margin = Math.min((to - from) / 2, (pixels / 2 - 28) / pixelsPerKm());
    return view.zoom > 1 ? clamp(value, from + margin, to - margin) : (from + to) / 2;
  };
  view.east = within(x, bounds.west, bounds.east, view.width);
  view.north = within(y, bounds.south, bounds.north, view.height);
  frame.classList.toggle("zoomed", view.zoom > 1);
  tip.hidden = true;
  redraw();
}

/** Shows these places with a margin, if that enlarges the whole map at least so many times. */
function showAll(places, room, least = 1) {
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => {
    const sorted = Float64Array.from(places, (place) => place[axis]).sort();
    return [sorted[0] - data.spacing, sorted.at(-1) + data.spacing];
  });
  const zoom = room * view.zoom * Math.min(view.width / (right - left), view.height / (top - bottom)) / pixelsPerKm();
  show((left + right) / 2, (bottom + top) / 2, zoom >= least ? zoom : 1);
}

/** Leaves out the zones beyond Tukey's fences, where they would leave the rest small. */
function showBulk() {
  const fences = [east, north].map((values) => {
    const sorted = values.slice().sort();
    const [low, high] = [0.25, 0.75].map((part) => sorted[Math.floor(part * sorted.length)]);
    const reach = 1.5 * (high - low) + data.spacing;
    return (value) => value >= low - reach && value <= high + reach;
  });
  const places = [...east.keys()].map(placeOf).filter(([x, y]) => fences[0](x) && fences[1](y));
  showAll(places, 0.9, east.length > 20 ? 1.4 : Infinity);
}

const pan = (right, down) => show(view.east - right / pixelsPerKm(), view.north + down / pixelsPerKm(), view.zoom);

/** Zooms about a point of the screen. */
function zoomBy(factor, x = view.width / 2, y = view.height / 2) {
  const before = { ...view, scale: pixelsPerKm() };
  show(view.east, view.north, view.zoom * factor);
  const shift = 1 / before.scale - 1 / pixelsPerKm();
  show(before.east + (x - view.width / 2) * shift, before.north - (y - view.height / 2) * shift, view.zoom);
  const nearest = bestCell([view.east, view.north]);
  if (nearest !== null && !isInView(placeOf(nearest))) show(...placeOf(nearest), view.zoom);
}

const pointers = new Map();
canvas.addEventListener("pointerdown", (event) => {
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", (event) => {
  const from = pointers.get(event.pointerId);
  if (!from) return;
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
canvas.addEventListener("dblclick", (event) => zoomBy(2, event.offsetX, event.offsetY));
canvas.addEventListener("wheel", (event) => {
  // Until the map is clicked, the wheel scrolls the page past it.
  if (!event.ctrlKey && document.activeElement !== canvas) return;
  event.preventDefault();
  zoomBy(2 ** clamp(-event.deltaY / (event.deltaMode ? 8 : 250), -0.5, 0.5), event.offsetX, event.offsetY);
}, { passive: false });
byId("zoom-in").onclick = () => zoomBy(2);
byId("zoom-out").onclick = () => zoomBy(0.5);
byId("zoom-all").onclick = byId("outside").onclick = () => show(0, 0, 1);

addEventListener("beforeprint", () => {
  document.documentElement.classList.add("printing");
  resize(...PRINT_SIZE, 2);
});
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("printing");
  fitScreen();
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

fitScreen();
showBulk();
new ResizeObserver(() => {
  if (canvas.clientWidth !== view.width || canvas.clientHeight !== view.height) fitScreen();
}).observe(canvas);
