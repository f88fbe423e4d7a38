// Draws the map. Each pixel takes the colour of the nearest zone, if one is near enough,
// which suits grids and irregular zones alike.
"use strict";

const UNREACHABLE = 254;
const ABSENT = 255;
const LEAST_PERCENT = [95, 85, 70, 1, 0];

const data = JSON.parse(document.getElementById("map-data").textContent);
const canvas = document.querySelector("#map canvas");
const pen = canvas.getContext("2d");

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
const layers = data.layers.map((plan) =>
  plan.map((it) => ({ ...it, percent: bytes(it.percent), inReach: bytes(it.inReach) })));

/** What is shown: the switches, and the middle in km, at `zoom` times the whole map's scale. */
const view = { period: 0, plan: 0, theme: 0, east: 0, north: 0, zoom: 1, width: 0, height: 0, density: 1 };
const layer = () => layers[view.plan][view.period];
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

const bounds = (() => {
  const box = { west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };
  const include = (x, y) => {
    box.west = Math.min(box.west, x - data.spacing);
    box.east = Math.max(box.east, x + data.spacing);
    box.south = Math.min(box.south, y - data.spacing);
    box.north = Math.max(box.north, y + data.spacing);
  };
  east.forEach((x, cell) => include(x, north[cell]));
  data.sites.forEach((site, number) => {
    if (layers.flat().some((it) => it.vehicles[number])) include(...site.at);
  });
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

/** Four round numbers of calls a year that part the zones into five classes. */
const callSteps = (() => {
  const sample = calls.flatMap((period, number) => {
    const stride = Math.ceil(period.length / 2000);
    return [...period.filter((rate, cell) => rate > 0 && cell % stride === 0)].map((rate) => rate * data.hoursAYear[number]);
  }).sort((a, b) => a - b);
  const top = sample[Math.floor(sample.length * 0.97)] || 1;
  return [30, 10, 3, 1].map((divisor) => Number((top / divisor).toPrecision(1)));
})();

function classOf(cell, percent) {
  if (view.theme) {
    const yearly = calls[view.period][cell] * data.hoursAYear[view.period];
    return callSteps.filter((step) => yearly >= step).length;
  }
  return percent === UNREACHABLE ? 5 : LEAST_PERCENT.findIndex((least) => percent >= least);
}

/** By pixel: the cell shown there or -1, and the square of its distance. */
let owners = new Int32Array();
let distances = new Float32Array();

function assignPixels() {
  const { width, height } = canvas;
  if (owners.length !== width * height) {
    owners = new Int32Array(width * height);
    distances = new Float32Array(width * height);
  }
  const scale = pixelsPerKm() * view.density;
  // A zone reaches as far as its cell on a grid, and over a disc otherwise.
  const halves = data.lattice?.map((side) => 0.53 * side) ?? [0.85 * data.spacing, 0.85 * data.spacing];
  const [across, down] = halves.map((km) => Math.max(km * scale, 0.75));
  owners.fill(-1);
  distances.fill(data.lattice ? Infinity : across * down);
  const { percent } = layer();
  for (let cell = 0; cell < east.length; cell++) {
    if (percent[cell] === ABSENT) continue;
    const x = width / 2 + (east[cell] - view.east) * scale;
    const y = height / 2 - (north[cell] - view.north) * scale;
    const [left, right] = [Math.max(0, Math.ceil(x - across)), Math.min(width - 1, x + across)];
    const bottom = Math.min(height - 1, y + down);
    for (let row = Math.max(0, Math.ceil(y - down)); row <= bottom; row++) {
      for (let column = left, pixel = row * width + left; column <= right; column++, pixel++) {
        const distance = (column - x) * (column - x) + (row - y) * (row - y);
        if (distance < distances[pixel]) {
          distances[pixel] = distance;
          owners[pixel] = cell;
        }
      }
    }
  }
}

function drawZones() {
  assignPixels();
  const packed = (hex) => {
    const [red, green, blue] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    return (255 << 24) | (blue << 16) | (green << 8) | red;
  };
  const palette = [0, 1, 2, 3, 4, 5].map((step) => packed(colour(`${view.theme ? "calls" : "cover"}-${step}`)));
  const colours = Int32Array.from(layer().percent, (percent, cell) => palette[classOf(cell, percent)]);
  const image = pen.createImageData(canvas.width, canvas.height);
  const pixels = new Int32Array(image.data.buffer);
  for (let pixel = 0; pixel < owners.length; pixel++) {
    if (owners[pixel] >= 0) pixels[pixel] = colours[owners[pixel]];
  }
  pen.putImageData(image, 0, 0);
}

function mark(x, y, radius, square, fill, stroke, lineWidth) {
  pen.beginPath();
  if (square) pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius / 3);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth });
  pen.fill();
  pen.stroke();
}

function write(text, x, y, { size = 11, align = "center", fill, halo }) {
  pen.font = `600 ${size}px ${getComputedStyle(canvas).fontFamily}`;
  Object.assign(pen, { textAlign: align, textBaseline: "middle", fillStyle: fill, lineJoin: "round" });
  if (halo) {
    Object.assign(pen, { strokeStyle: halo, lineWidth: 3 });
    pen.strokeText(text, x, y);
  }
  pen.fillText(text, x, y);
}

/** The sites on the screen, each with its place there and its vehicles. */
function visibleSites() {
  return data.sites
    .map((site, number) => {
      const [x, y] = toScreen(site.at);
      return { ...site, x, y, vehicles: layer().vehicles[number] };
    })
    .filter(({ x, y }) => x > -10 && y > -10 && x < view.width + 10 && y < view.height + 10);
}

/** Sites get numbers and names only while there is room for them. */
function drawSites(ink, paper) {
  const sites = visibleSites();
  const used = sites.filter((site) => site.vehicles).sort((a, b) => a.vehicles - b.vehicles);
  const room = (view.width * view.height) / Math.max(used.length, 1);
  const radius = room > 3500 ? 8.5 : Math.max(1.3, Math.sqrt(room) / 14);
  if (sites.length * 1800 < view.width * view.height) {
    for (const { x, y, vehicles, facility } of sites) {
      if (!vehicles) mark(x, y, 2.5, facility, paper, ink, 0.8);
    }
  }
  for (const { x, y, vehicles, facility } of used) {
    mark(x, y, radius, facility, ink, paper, Math.min(1.2, radius / 4));
    if (room > 3500) write(vehicles, x, y + 0.5, { fill: paper });
  }
  return { used, named: room > 12000 };
}

function drawNames(sites, taken, ink, paper) {
  const isFree = (box) => box.left > 0 && box.right < view.width && taken.every((other) =>
    box.right < other.left || other.right < box.left || Math.abs(box.y - other.y) > 15);
  for (const { x, y, label } of [...sites].reverse()) {
    const text = label.length > 24 ? `${label.slice(0, 23)}…` : label;
    const { width } = pen.measureText(text);
    const box = [x + 12, x - 12 - width].map((left) => ({ left, right: left + width, y })).find(isFree);
    if (!box) continue;
    taken.push(box);
    write(text, box.left, y, { align: "left", fill: ink, halo: paper });
  }
}

function drawScaleBar(ink, ground) {
  const most = Math.min(140, view.width / 4) / pixelsPerKm();
  const power = 10 ** Math.floor(Math.log10(most));
  const km = [5, 2, 1].map((factor) => factor * power).find((length) => length <= most);
  const [left, right, y] = [14, 14 + km * pixelsPerKm(), view.height - 14];
  const bar = new Path2D(`M${left} ${y - 5}V${y}H${right}V${y - 5}`);
  Object.assign(pen, { fillStyle: ground, strokeStyle: ink, lineWidth: 1.5 });
  pen.fillRect(0, y - 22, right + 10, 36);
  pen.stroke(bar);
  const length = km < 1 ? `${Math.round(km * 1000)} m` : `${km} km`;
  write(length, (left + right) / 2, y - 11, { size: 12, fill: ink });
}

function draw() {
  const [ink, paper, warm] = ["ink", "paper", "warm"].map(colour);
  drawZones();
  pen.setTransform(view.density, 0, 0, view.density, 0, 0);
  const { used, named } = drawSites(ink, paper);
  // The worst-served areas are the best plan's.
  const areas = view.plan ? [] : data.areas.map(toScreen).map(([x, y]) => [x, y - 16]);
  const taken = [...used.map(({ x, y }) => [x, y]), ...areas].map(([x, y]) => ({ left: x - 10, right: x + 10, y }));
  if (named) drawNames(used, taken, ink, paper);
  areas.forEach(([x, y], number) => {
    const tail = new Path2D(`M${x - 6} ${y + 7}H${x + 6}L${x} ${y + 16}Z`);
    mark(x, y, 10, false, paper, paper, 2);
    pen.stroke(tail);
    pen.fillStyle = warm;
    pen.fill(tail);
    mark(x, y, 9, false, paper, warm, 2);
    write(String.fromCharCode(65 + number), x, y + 0.5, { fill: warm });
  });
  drawScaleBar(ink, colour("panel"));
}
