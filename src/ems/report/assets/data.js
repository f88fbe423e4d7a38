
// The map's data, unpacked, and the part of it that is in view.

const UNREACHABLE = 254;
const ABSENT = 255;

const data = JSON.parse(byId("map-data").textContent);

function bytes(base64) {
  const text = atob(base64);
  const result = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) result[i] = text.charCodeAt(i);
  return result;
}
const floats = (base64) => new Float32Array(bytes(base64).buffer);
const east = floats(data.east);
const north = floats(data.north);
const calls = data.calls.map(floats);
const roads = new Int16Array(bytes(data.roads?.ends ?? "").buffer);
const layers = data.layers.map((plan) => plan.map((it) => ({
  ...it,
  percent: bytes(it.percent),
  inReach: bytes(it.inReach),
  areaOf: bytes(it.areaOf),
  nearest: new Uint16Array(bytes(it.nearest).buffer),
})));
const layer = () => layers[chosen.plan][chosen.period];
const placeOf = (cell) => [east[cell], north[cell]];
const nearestSite = (cell) => layer().staffed[layer().nearest[cell]];

/** The sites by position, since several may share one. */
const spots = [...data.sites.reduce((groups, site, number) => {
  const key = String(site.at);
  if (!groups.has(key)) groups.set(key, { at: site.at, sites: [] });
  groups.get(key).sites.push(number);
  return groups;
}, new Map()).values()];

function vehiclesBySite() {
  const { staffed, vehicles } = layer();
  return new Map(staffed.map((site, at) => [site, vehicles[at]]));
}

/** The middle in km, at `zoom` times the whole map's scale; and the site or the cell that is picked. */
const view = { east: 0, north: 0, zoom: 1, width: 0, height: 0, density: 1, site: null, cell: null };

const bounds = (() => {
  const box = { west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };
  const include = (x, y) => {
    box.west = Math.min(box.west, x - data.spacing);
    box.east = Math.max(box.east, x + data.spacing);
    box.south = Math.min(box.south, y - data.spacing);
    box.north = Math.max(box.north, y + data.spacing);
  };
  east.forEach((x, cell) => include(x, north[cell]));
  for (const plan of layers) plan[0].staffed.forEach((site) => include(...data.sites[site].at));
  return box;
})();

function pixelsPerKm() {
  const across = (view.width - 24) / (bounds.east - bounds.west);
  return view.zoom * Math.min(across, (view.height - 56) / (bounds.north - bounds.south));
}

function toScreen([x, y]) {
  const scale = pixelsPerKm();
  return [view.width / 2 + (x - view.east) * scale, view.height / 2 - (y - view.north) * scale];
}

function isInView(place) {
  const [x, y] = toScreen(place);
  return x >= 0 && y >= 0 && x <= view.width && y <= view.height;
}

/** The cell of this period with the least `cost`, which gets the step to it from a place. */
function bestCell([x, y], cost = Math.hypot) {
  const { percent } = layer();
  let [best, least] = [null, Infinity];
  for (let cell = 0; cell < east.length; cell++) {
    const own = percent[cell] === ABSENT ? Infinity : cost(east[cell] - x, north[cell] - y);
    if (own < least) [best, least] = [cell, own];
  }
  return best;
}

/** Four round numbers of calls a year that part the zones into five classes. */
function callSteps() {
  const yearly = calls[chosen.period];
  const stride = Math.ceil(yearly.length / 5000);
  const sample = yearly.filter((count, cell) => count > 0 && cell % stride === 0).sort();
  const top = sample[Math.floor(sample.length * 0.97)] || 1;
  return [30, 10, 3, 1].map((divisor) => Number((top / divisor).toPrecision(1)));
}
