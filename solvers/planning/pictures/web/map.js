// The map: where things are on the screen, and drawing them.

const canvas = document.getElementById("map");
const pen = canvas.getContext("2d");
const camera = { x: 0, y: 0, zoom: 1, whole: 1, width: 0, height: 0, isMoved: false };
const areLines = data.ends[0].length === 2;
const INK = "#1c2330", FADED = "#e9edf2";
const LEAST_RADIUS = 5, MOST_RADIUS = 30, LABELLED_RADIUS = 19, LANE = 7, MARGIN = 60; // pixels
const MOST_LABELS = 250, MOST_OF_THE_DAMAGE = 0.9;
const POOREST = 50, DARKEST = 0.7; // a square that is poor to this percentage is so opaque

function frame(ids, closest = Infinity) {
  const points = ids.flatMap(k => data.ends[k]);
  const [left, right, bottom, top] = [0, 1].flatMap(axis =>
    [Math.min, Math.max].map(pick => points.reduce((best, point) => pick(best, point[axis]), points[0][axis])));
  const margin = Math.min(MARGIN, camera.width / 16);
  const room = [camera.width - 2 * margin, camera.height].map(side => Math.max(side - 2 * margin, camera.height / 3));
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
  return isShown(k) && x > -MARGIN && y > -MARGIN && x < camera.width + MARGIN && y < camera.height + MARGIN;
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

let labels = [];

// The label or the topmost shape under a point, or else a shape that it nearly hits.
function at(x, y) {
  const label = labels.find(({ left, middle, width }) => x >= left && x <= left + width && Math.abs(y - middle) <= 6);
  if (label) return label.k;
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
  if (state.modulus) return own.length ? data.remainders[own[0] % state.modulus] : FADED;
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

function drawPoor() {
  pen.fillStyle = data.colours.poor;
  for (const [east, north, side, percent] of state.poor && state.view.poor[state.layer] || []) {
    const [x, y] = onScreen([east, north]), size = side * camera.zoom;
    pen.globalAlpha = Math.min(DARKEST, percent / POOREST * DARKEST);
    pen.fillRect(x - size / 2, y - size / 2, size, size);
  }
  pen.globalAlpha = 1;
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
  const lines = view.lines.filter(([a]) => isShown(a));
  return channel === null ? lines : lines.filter(([a, b]) => isOn(a) && isLit(b) || isOn(b) && isLit(a));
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

// Whether a label would lie on a sector or a disc.
function liesOn({ left, middle, width }, k) {
  const [x, y] = onScreen(data.ends[k][0]), radius = radiusOf(k);
  if (Math.abs(y - middle) > radius + 5 || x + radius < left || x - radius > left + width) return false;
  for (let along = left; along < left + width + 4; along += 4) {
    for (const dy of [middle - 5 - y, middle + 5 - y]) {
      const dx = Math.min(along, left + width) - x, aside = Math.acos(Math.cos(Math.atan2(dy, dx) - angleOf(k)));
      if (Math.hypot(dx, dy) < radius && aside <= data.widths[k] * Math.PI / 360) return true;
    }
  }
  return false;
}

// A label stands beyond its sector's arc, or a little to one side, where it covers no other shape or label.
function drawLabels(ids, shapes) {
  labels = [];
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", textAlign: "left", fillStyle: INK });
  for (const k of new Set(ids)) {
    const text = data.ids[k].length > 28 ? `${data.ids[k].slice(0, 27)}…` : data.ids[k], width = pen.measureText(text).width;
    const [x, y] = middleOf(k, 1.05), angle = areLines ? 0 : angleOf(k);
    const placed = turn => ({
      k, width, left: x + (Math.cos(angle + turn) - 1) * width / 2 + 2 * Math.cos(angle), middle: y + 7 * Math.sin(angle + turn),
    });
    const isFree = own => !shapes.some(other => other !== k && liesOn(own, other)) && !labels.some(other =>
      own.left < other.left + other.width + 2 && other.left < own.left + width + 2 && Math.abs(own.middle - other.middle) < 12);
    const label = [0, 0.8, -0.8, 1.6, -1.6].map(placed).find(isFree);
    if (!label) continue;
    labels.push(label);
    Object.assign(pen, { strokeStyle: "#fbfcfd", lineWidth: 3 });
    pen.strokeText(text, label.left, label.middle);
    pen.fillText(text, label.left, label.middle);
  }
}

function draw() {
  const ratio = canvas.width / camera.width, { chosen } = state, lines = linesToDraw();
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, camera.width, camera.height);
  pen.lineJoin = pen.lineCap = "round";
  const visible = order.filter(k => areLines || isVisible(k));
  const involved = chosen === null ? [] : [chosen, ...lines.map(line => line[1])].filter(isShown);
  drawPoor();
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
  drawLabels([...involved.slice(0, 40), ...roomy], areLines ? [] : inView);
}
