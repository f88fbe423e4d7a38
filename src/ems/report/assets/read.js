
// Reading the map: by pointer, by key, by a site's name and from the tables' rows.

const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: value < 100 ? 2 : 3 });
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const cellsOf = (site) => [...east.keys()].filter((cell) => layer().percent[cell] !== ABSENT && nearestSite(cell) === site);

function describeSite(site) {
  const { label, facility } = data.sites[site];
  const [vehicles, cells] = [vehiclesBySite().get(site) ?? 0, cellsOf(site)];
  const yearly = cells.reduce((sum, cell) => sum + calls[chosen.period][cell], 0);
  const upTo = vehicles && calls.length > 1 && !chosen.period ? "up to " : "";
  const lines = [label, `${facility ? "Facility" : "Post"} with ${upTo}${counted(vehicles, "vehicle")}`];
  const zones = counted(cells.length, data.merged ? "square" : "zone");
  return vehicles ? [...lines, `Nearest to ${zones}, with ${figure(yearly)} calls a year`] : lines;
}

function describeCell(cell) {
  const { percent, inReach } = layer();
  const site = data.sites[nearestSite(cell)];
  return [
    data.labels?.[cell] ?? (data.merged ? "Neighbouring zones" : "Zone"),
    percent[cell] === UNREACHABLE ? "No site in reach" : `${percent[cell]}% in time, ${counted(inReach[cell], "vehicle")} in reach`,
    `${figure(calls[chosen.period][cell])} calls a year${chosen.period ? " in this period" : ""}`,
    ...(site ? [`Nearest staffed site: ${site.label}`] : []),
  ];
}

function showTip(lines, [x, y]) {
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  tip.style.left = `${clamp(x + 14, 4, view.width - tip.offsetWidth - 4)}px`;
  tip.style.top = `${y > tip.offsetHeight + 16 ? y - tip.offsetHeight - 12 : y + 18}px`;
}

/** Those at a point of the screen, the staffed ones first. */
function sitesAt(x, y) {
  const distance = (spot) => Math.hypot(spot.x - x, spot.y - y) - (spot.vehicles ? 10 : 5);
  const [spot] = visibleSpots().filter((it) => distance(it) < 0).sort((a, b) => distance(a) - distance(b));
  const staffed = vehiclesBySite();
  return [...(spot?.sites ?? [])].sort((a, b) => staffed.has(b) - staffed.has(a));
}

function point({ offsetX: x, offsetY: y }) {
  const sites = sitesAt(x, y);
  const cell = owners[Math.floor(y * view.density) * canvas.width + Math.floor(x * view.density)];
  showTip(sites.length ? sites.flatMap(describeSite) : cell >= 0 && describeCell(cell), [x, y]);
}

/** Sets a site's zones off from the others, and says what it has; `null` ends that. */
function pickSite(site) {
  Object.assign(view, { site, cell: null });
  byId("picked").textContent = site === null ? "" : describeSite(site).join(" · ");
  redraw();
}

function visitSite(site) {
  pickSite(site);
  const places = cellsOf(site).map(placeOf);
  if (places.length) showAll([data.sites[site].at, ...places], 0.5);
  else show(...data.sites[site].at, Math.max(view.zoom, 2));
}

/** Reads the next zone in a direction, or at first the one in the middle. */
function step([right, up]) {
  const stride = Math.max(data.spacing / 4, 10 / pixelsPerKm());
  const ahead = (x, y) => (x * right + y * up > stride ? x * right + y * up + 2 * Math.abs(x * up - y * right) : Infinity);
  const cell = view.cell === null ? bestCell([view.east, view.north]) : bestCell(placeOf(view.cell), ahead) ?? view.cell;
  if (cell === null) return;
  pickSite(null);
  view.cell = cell;
  if (!isInView(placeOf(cell))) show(...placeOf(cell), view.zoom);
  byId("picked").textContent = describeCell(cell).join(" · ");
  redraw();
}

function stepSite(by) {
  const { staffed } = layer();
  const from = staffed.includes(view.site) ? staffed.indexOf(view.site) : Math.min(-by, 0);
  if (staffed.length) visitSite(staffed.at((from + by) % staffed.length));
}

const KEYS = {
  ArrowLeft: () => step([-1, 0]),
  ArrowRight: () => step([1, 0]),
  ArrowUp: () => step([0, 1]),
  ArrowDown: () => step([0, -1]),
  n: () => stepSite(1),
  p: () => stepSite(-1),
  Escape: () => pickSite(null),
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(0.5),
};
canvas.addEventListener("keydown", (event) => {
  const action = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  if (event.ctrlKey || event.metaKey || !action) return;
  event.preventDefault();
  action();
});

let pressedAt = [0, 0];
canvas.addEventListener("pointerdown", (event) => {
  pressedAt = [event.offsetX, event.offsetY];
  point(event);
});
canvas.addEventListener("pointermove", (event) => {
  if (!pointers.size) point(event);
});
canvas.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") tip.hidden = true;
});
canvas.addEventListener("click", ({ offsetX: x, offsetY: y }) => {
  if (Math.hypot(x - pressedAt[0], y - pressedAt[1]) < 5) pickSite(sitesAt(x, y)[0] ?? null);
});

document.addEventListener("click", ({ target }) => {
  const { site, area } = target.closest("[data-site], [data-area]")?.dataset ?? {};
  if (site) visitSite(Number(site));
  if (area) {
    pickSite(null);
    showAll([...east.keys()].filter((cell) => layer().areaOf[cell] === Number(area)).map(placeOf), 0.4, 1);
  }
  if (!site && !area) return;
  frame.scrollIntoView({ block: "center" });
  canvas.focus({ preventScroll: true });
});

const search = byId("search");
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
const names = data.sites.map((site) => plain(site.label));
const matches = () => [...names.keys()].filter((site) => names[site].includes(plain(search.value)));
search.oninput = () => {
  search.list.replaceChildren(...matches().slice(0, 20).map((site) => new Option(data.sites[site].label)));
};
search.onchange = () => {
  const exact = names.indexOf(plain(search.value));
  const site = exact >= 0 ? exact : matches()[0];
  if (search.value.trim() && site !== undefined) return visitSite(site);
  pickSite(null);
  if (search.value.trim()) byId("picked").textContent = "No site has that name.";
};

function followSwitches() {
  const steps = callSteps();
  all("#legend-calls span span").forEach((label, number) => {
    const [from, to] = [steps[number - 1], steps[number]].map((value) => value && figure(value));
    label.textContent = from && to ? `${from} to ${to}` : from ? `${from} or more` : `under ${to}`;
  });
  tip.hidden = true;
  pickSite(view.site);
}
addEventListener("chosen", followSwitches);
followSwitches();
