
// Draws the map. Each pixel takes the colour of the nearest zone, if one is near enough,
// which suits grids and irregular zones alike.

const LEAST_PERCENT = [95, 85, 70, 1, 0];
/** Of 255: roads show through the zones, and the zones of other sites fade when one is picked. */
const OPACITY = { usual: data.roads ? 205 : 255, faded: 70 };
const NAME_WIDTH = 150;
const LINE_HEIGHT = 13;

const canvas = document.querySelector("#map canvas");
const pen = canvas.getContext("2d");
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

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

function packed(hex, opacity = 255) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return (opacity << 24) | (blue << 16) | (green << 8) | red;
}

function cellColours() {
  const steps = callSteps();
  const classOf = (percent, cell) => {
    if (chosen.theme) return steps.filter((step) => calls[chosen.period][cell] >= step).length;
    return percent === UNREACHABLE ? 5 : LEAST_PERCENT.findIndex((least) => percent >= least);
  };
  const [usual, faded] = [OPACITY.usual, OPACITY.faded].map((opacity) =>
    [0, 1, 2, 3, 4, 5].map((step) => packed(colour(`${chosen.theme ? "calls" : "cover"}-${step}`), opacity)));
  return Int32Array.from(layer().percent, (percent, cell) =>
    (view.site === null || nearestSite(cell) === view.site ? usual : faded)[classOf(percent, cell)]);
}

/** With a line inside the edge of each worst-served area. */
function drawZones() {
  assignPixels();
  const [colours, edge, { areaOf }] = [cellColours(), packed(colour("edge")), layer()];
  const image = pen.createImageData(canvas.width, canvas.height);
  const pixels = new Int32Array(image.data.buffer);
  const line = Math.round(1.4 * view.density);
  const neighbours = [line, -line, line * canvas.width, -line * canvas.width];
  for (let pixel = 0; pixel < owners.length; pixel++) {
    const cell = owners[pixel];
    if (cell < 0) continue;
    const isEdge = areaOf[cell] && neighbours.some((step) => areaOf[owners[pixel + step]] !== areaOf[cell]);
    pixels[pixel] = isEdge ? edge : colours[cell];
  }
  pen.putImageData(image, 0, 0);
}

function drawRoads(ink) {
  const [scale, [x, y]] = [pixelsPerKm() * data.roads.kmAStep, toScreen([0, 0])];
  pen.beginPath();
  for (let at = 0; at < roads.length; at += 4) {
    pen.moveTo(x + roads[at] * scale, y - roads[at + 1] * scale);
    pen.lineTo(x + roads[at + 2] * scale, y - roads[at + 3] * scale);
  }
  pen.save();
  Object.assign(pen, { globalCompositeOperation: "destination-over", globalAlpha: 0.55, strokeStyle: ink, lineWidth: 0.9 });
  pen.stroke();
  pen.restore();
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

/** The spots on the screen, each with its place there and the vehicles of all its sites. */
function visibleSpots() {
  const bySite = vehiclesBySite();
  return spots.filter((spot) => isInView(spot.at)).map(({ at, sites }) => {
    const [x, y] = toScreen(at);
    return {
      x,
      y,
      sites,
      vehicles: sites.reduce((sum, site) => sum + (bySite.get(site) ?? 0), 0),
      facility: sites.some((site) => data.sites[site].facility),
      label: sites.filter((site) => bySite.has(site)).map((site) => data.sites[site].label).join(", "),
    };
  });
}

/** Sites get numbers and names only while there is room for them. */
function drawSites(ink, paper) {
  const sites = visibleSpots();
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

function wrapped(text) {
  const lines = [];
  for (const word of text.split(" ")) {
    const fits = lines.length && pen.measureText(`${lines.at(-1)} ${word}`).width <= NAME_WIDTH;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return lines;
}

function drawNames(sites, taken, ink, paper) {
  const isFree = (box) => box.left > 0 && box.right < view.width && taken.every((other) =>
    box.right < other.left || other.right < box.left || Math.abs(box.y - other.y) > box.half + other.half);
  for (const { x, y, label } of [...sites].reverse()) {
    const lines = wrapped(label);
    const width = Math.max(...lines.map((line) => pen.measureText(line).width));
    const half = (lines.length * LINE_HEIGHT) / 2;
    const box = [x + 12, x - 12 - width].map((left) => ({ left, right: left + width, y, half })).find(isFree);
    if (!box) continue;
    taken.push(box);
    lines.forEach((line, number) =>
      write(line, box.left, y - half + (number + 0.5) * LINE_HEIGHT, { align: "left", fill: ink, halo: paper }));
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

function drawPin([x, y], number, paper, warm) {
  const tail = new Path2D(`M${x - 6} ${y + 7}H${x + 6}L${x} ${y + 16}Z`);
  mark(x, y, 10, false, paper, paper, 2);
  pen.stroke(tail);
  pen.fillStyle = warm;
  pen.fill(tail);
  mark(x, y, 9, false, paper, warm, 2);
  write(String.fromCharCode(65 + number), x, y + 0.5, { fill: warm });
}

function draw() {
  const [ink, paper, warm] = ["ink", "paper", "warm"].map(colour);
  drawZones();
  pen.setTransform(view.density, 0, 0, view.density, 0, 0);
  if (data.roads) drawRoads(ink);
  const { used, named } = drawSites(ink, paper);
  const pins = layer().pins.map(placeOf).map(toScreen).map(([x, y]) => [x, y - 16]);
  const taken = [...used.map(({ x, y }) => [x, y]), ...pins].map(([x, y]) => ({ left: x - 10, right: x + 10, y, half: 9 }));
  if (named) drawNames(used, taken, ink, paper);
  pins.forEach((pin, number) => drawPin(pin, number, paper, warm));
  if (view.site !== null) mark(...toScreen(data.sites[view.site].at), 13, false, "transparent", ink, 2.5);
  if (view.cell !== null) mark(...toScreen(placeOf(view.cell)), 7, false, "transparent", ink, 2.5);
  drawScaleBar(ink, colour("panel"));

  const outside = layer().staffed.filter((site) => !isInView(data.sites[site].at)).length;
  byId("outside").hidden = !outside;
  byId("outside").textContent = `Show ${outside} more staffed ${outside === 1 ? "site" : "sites"}`;
}
