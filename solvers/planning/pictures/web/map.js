// The map: where things are on the screen, and drawing them.

const canvas = document.getElementById("map");
const pen = canvas.getContext("2d");
const camera = { x: 0, y: 0, zoom: 1, whole: 1, width: 0, height: 0, isMoved: false };
const areLines = data.ends[0].length === 2;
const INK = "#1c2330", FADED = "#e9edf2";
const LEAST_RADIUS = 5, MOST_RADIUS = 30, LABELLED_RADIUS = 19, LANE = 7, MARGIN = 60; // pixels
const MOST_LABELS = 250, MOST_OF_THE_DAMAGE = 0.9;

function frame(ids, closest = Infinity) {
  const points = ids.flatMap(k => data.ends[k]);
  const [left, right, bottom, top] = [0, 1].flatMap(axis =>
    [Math.min, Math.max].map(pick => points.reduce((best, point) => pick(best, point[axis]), points[0][axis])));
  const room = [camera.width - 2 * MARGIN, camera.height].map(side => Math.max(side - 2 * MARGIN, camera.height / 3));
  const zoom = Math.min(room[0] / (right - left), room[1] / (top - bottom), closest);
  Object.assign(camera, { x: (left + right) / 2, y: (bottom + top) / 2, zoom: Number.isFinite(zoom) ? zoom : 1 });
}

function frameAll() {
  frame(everyone);
  camera.whole = camera.zoom;
}

// Where everything at once would be a blot, the page opens on those that bear most of the trouble.
function frameTrouble() {
  frameAll();
  const isCrowded = k => !areLines && data.radii[k] * camera.whole < LEAST_RADIUS / 1.5;
  let left = MOST_OF_THE_DAMAGE * state.view.damage.reduce((a, b) => a + b, 0);
  const troubled = worstFirst(state.view).filter(k => (left -= state.view.damage[k]) > 0 || state.view.broken[k]);
  if (troubled.filter(isCrowded).length > 20) frame(troubled, 6 * camera.whole);
}

// The point under (x, y) stays where it is.
function zoomBy(factor, x = camera.width / 2, y = camera.height / 2) {
  const zoom = Math.min(Math.max(camera.zoom * factor, camera.whole / 4), camera.whole * 5000);
  camera.x += (x - camera.width / 2) * (1 / camera.zoom - 1 / zoom);
  camera.y -= (y - camera.height / 2) * (1 / camera.zoom - 1 / zoom);
  Object.assign(camera, { zoom, isMoved: true });
}

function panBy(dx, dy) {
  camera.isMoved = true;
  camera.x -= dx / camera.zoom;
  camera.y += dy / camera.zoom;
}

function onScreen([x, y]) {
  return [camera.width / 2 + (x - camera.x) * camera.zoom, camera.height / 2 - (y - camera.y) * camera.zoom];
}

function radiusOf(k) {
  return Math.min(Math.max(data.radii[k] * camera.zoom, LEAST_RADIUS), MOST_RADIUS) * data.sizes[k];
}

function angleOf(k) {
  return (data.bearings[k] - 90) * Math.PI / 180;
}

function lineOf(k) {
  const [[ax, ay], [bx, by]] = data.ends[k].map(onScreen);
  const aside = LANE * data.lanes[k] / (Math.hypot(bx - ax, by - ay) || 1);
  const [dx, dy] = [(by - ay) * aside, (ax - bx) * aside];
  return [[ax + dx, ay + dy], [bx + dx, by + dy]];
}

// A point within its shape, `out` of the way to a sector's arc.
function middleOf(k, out = 0.72) {
  if (areLines) {
    const [a, b] = lineOf(k), along = 0.5 + data.lanes[k] / 10;
    return [a[0] + (b[0] - a[0]) * along, a[1] + (b[1] - a[1]) * along];
  }
  const [x, y] = onScreen(data.ends[k][0]), reach = data.widths[k] < 360 || out > 1 ? out * radiusOf(k) : 0;
  return [x + reach * Math.cos(angleOf(k)), y + reach * Math.sin(angleOf(k))];
}

function isVisible(k) {
  const [x, y] = middleOf(k);
  return x > -MARGIN && y > -MARGIN && x < camera.width + MARGIN && y < camera.height + MARGIN;
}

function outline(k) {
  pen.beginPath();
  if (areLines) return lineOf(k).forEach(point => pen.lineTo(...point));
  const [x, y] = onScreen(data.ends[k][0]), half = data.widths[k] * Math.PI / 360;
  if (data.widths[k] < 360) pen.moveTo(x, y);
  pen.arc(x, y, radiusOf(k), angleOf(k) - half, angleOf(k) + half);
  pen.closePath();
}

// Small shapes lie on large ones, and those that matter on those that do not.
function drawingOrder() {
  const { view, channel } = state;
  const weight = k => channel === null ? view.damage[k] : view.channels[k].includes(channel);
  return [...everyone].sort((a, b) => data.sizes[b] - data.sizes[a] || weight(a) - weight(b));
}

let order = everyone;

// The topmost shape under a point, or else one that it nearly hits.
function at(x, y) {
  const ratio = canvas.width / camera.width, near = order.filter(k => areLines || isVisible(k)).reverse();
  const isHit = (k, slack) => {
    if (!areLines && Math.hypot(...middleOf(k).map((own, axis) => own - [x, y][axis])) > 2 * MOST_RADIUS) return false;
    outline(k);
    pen.lineWidth = slack || 1;
    return slack || areLines ? pen.isPointInStroke(x * ratio, y * ratio) : pen.isPointInPath(x * ratio, y * ratio);
  };
  return near.find(k => isHit(k, areLines ? 6 : 0)) ?? near.find(k => isHit(k, 12)) ?? null;
}

const stops = data.ramp.map(colour => [1, 3, 5].map(at => parseInt(colour.slice(at, at + 2), 16)));

function colourOf(k) {
  const { view, channel } = state, own = view.channels[k];
  if (channel !== null) {
    return own.includes(channel) ? data.colours.chosen : own.some(one => areAdjacent(one, channel)) ? data.colours.beside : FADED;
  }
  if (!view.damage[k]) return areLines ? data.colours.plain : data.colours.clean;
  const place = Math.sqrt(view.damage[k] / mostDamage) * (stops.length - 1);
  const low = Math.min(Math.floor(place), stops.length - 2);
  return `rgb(${stops[low].map((value, part) => Math.round(value + (stops[low + 1][part] - value) * (place - low)))})`;
}

function stroke(colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.stroke();
}

function dot([x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = INK;
  pen.fill();
}

function drawShape(k) {
  const colour = colourOf(k), isBroken = state.view.broken[k] > 0, isSmall = !areLines && radiusOf(k) < 9;
  outline(k);
  if (areLines) {
    if (isBroken) stroke(data.colours.hard, 6);
    return stroke(colour, 3);
  }
  pen.fillStyle = colour;
  pen.fill();
  if (isBroken) stroke(data.colours.hard, isSmall ? 1.2 : 2);
  else stroke(colour === FADED ? "#c3cad4" : data.colours.edge, isSmall ? 0.4 : 0.7);
}

// Each is two ids and a cost, which is null for a hard rule.
function linesToDraw() {
  const { view, chosen, channel } = state;
  if (chosen !== null) return view.suffers[chosen].flatMap(own => disturbers(own, chosen).map(k => [chosen, k, own.cost]));
  if (!state.lines) return [];
  const isLit = k => view.channels[k].some(own => own === channel || areAdjacent(own, channel));
  const isOn = k => view.channels[k].includes(channel);
  return channel === null ? view.lines : view.lines.filter(([a, b]) => isOn(a) && isLit(b) || isOn(b) && isLit(a));
}

function drawLines(lines) {
  const compared = state.chosen === null ? views.flatMap(view => view.lines) : lines;
  const most = compared.reduce((best, line) => Math.max(best, line[2]), 0) || 1;
  const faintest = state.chosen === null ? 0.12 : 0.45;
  for (const [a, b, cost] of [...lines].reverse()) {
    pen.beginPath();
    pen.moveTo(...middleOf(a));
    pen.lineTo(...middleOf(b));
    pen.globalAlpha = cost === null ? 0.85 : faintest + (0.8 - faintest) * cost / most;
    stroke(cost === null ? data.colours.hard : data.colours.soft, cost === null ? 1.6 : 0.6 + 4 * cost / most);
  }
  pen.globalAlpha = 1;
}

// A label that would cover an earlier one is left out.
function drawLabels(ids) {
  const taken = [];
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", textAlign: "left", fillStyle: INK });
  for (const k of new Set(ids)) {
    const text = data.ids[k].length > 28 ? `${data.ids[k].slice(0, 27)}…` : data.ids[k];
    const width = pen.measureText(text).width, [x, y] = middleOf(k, 1.05), angle = areLines ? 0 : angleOf(k);
    const left = x + (Math.cos(angle) - 1) * width / 2 + 2 * Math.cos(angle), middle = y + 7 * Math.sin(angle);
    if (taken.some(([l, m, w]) => left < l + w + 2 && l < left + width + 2 && Math.abs(middle - m) < 12)) continue;
    taken.push([left, middle, width]);
    Object.assign(pen, { strokeStyle: "#fbfcfd", lineWidth: 3 });
    pen.strokeText(text, left, middle);
    pen.fillText(text, left, middle);
  }
}

function draw() {
  const ratio = canvas.width / camera.width, { chosen } = state, lines = linesToDraw();
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, camera.width, camera.height);
  pen.lineJoin = pen.lineCap = "round";
  const visible = order.filter(k => areLines || isVisible(k));
  const involved = chosen === null ? [] : [chosen, ...lines.map(line => line[1])];
  if (chosen === null) drawLines(lines);
  pen.globalAlpha = chosen === null || state.channel !== null ? 1 : 0.35;
  visible.forEach(drawShape);
  if (chosen !== null) drawLines(lines);
  involved.forEach(drawShape);
  if (chosen !== null) {
    outline(chosen);
    stroke(state.channel === null ? data.colours.chosen : INK, areLines ? 5 : 3);
  }
  for (const k of visible) {
    if (areLines) data.ends[k].forEach(end => dot(onScreen(end), 4.5));
    else if (changed.has(k)) dot(middleOf(k, 0.45), Math.max(1.5, radiusOf(k) / 11));
  }
  const inView = visible.filter(isVisible).reverse();
  const roomy = inView.length > MOST_LABELS ? [] : inView.filter(k => areLines || radiusOf(k) >= LABELLED_RADIUS * data.sizes[k]);
  drawLabels([...involved.slice(0, 40), ...roomy]);
}
