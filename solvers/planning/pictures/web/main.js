// What the reader does, and what follows from it.

const DRAG_FROM = 4; // pixels; a shorter move is a click

let isPending = false;

function redraw() {
  if (isPending) return;
  isPending = true;
  requestAnimationFrame(() => {
    isPending = false;
    draw();
  });
}

// What had the keyboard's focus may be drawn anew. Then its successor gets it, or else the heading of the details.
function update(changes) {
  const focused = document.activeElement;
  Object.assign(state, changes);
  if ("view" in changes || "layer" in changes) showView();
  if ("view" in changes || "layer" in changes || "channel" in changes || "modulus" in changes) {
    showChannels();
    order = drawingOrder();
  }
  if ("chosen" in changes && !matching(byId("find").value).includes(state.chosen) && focused !== byId("find")) {
    byId("find").value = "";
    byId("found").hidden = true;
  }
  showDetails();
  draw();
  if (focused.isConnected) return;
  const successor = [...document.querySelectorAll("[data-key]")].find(own => own.dataset.key === focused.dataset.key);
  (successor ?? byId("details").querySelector("h2") ?? canvas).focus({ preventScroll: true });
}

// On a phone the details lie over the bottom of the screen, so the map goes to the top.
function choose(k, layer = {}) {
  update({ chosen: k, ...layer });
  if (k === null) return;
  if (getComputedStyle(byId("details")).position === "fixed") byId("frame").scrollIntoView();
  else byId("details").scrollIntoView({ block: "nearest" });
}

// Chooses one, and shows it with those that disturb it most.
function goTo(k) {
  const others = state.view.suffers[k].flatMap(clash => disturbers(clash, k)).slice(0, 5);
  frame([k, ...others], Math.max(camera.whole, areLines ? 0 : MOST_RADIUS / Math.max(data.radii[k], 50)));
  if (camera.zoom <= 1.3 * camera.whole) frameAll();
  camera.isMoved = true;
  choose(k, isShown(k) ? {} : { layer: data.layers[k], channel: null });
}

function resize() {
  const { width, height } = canvas.getBoundingClientRect();
  if (!width || !height || (width === camera.width && height === camera.height)) return;
  Object.assign(camera, { width, height });
  Object.assign(canvas, { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) });
  if (!camera.isMoved) frameTrouble();
  draw();
}

function showTip(x, y) {
  const k = at(x, y), tip = byId("tip");
  tip.hidden = k === null;
  canvas.style.cursor = k === null ? "" : "pointer";
  if (k === null) return;
  tip.textContent = `${data.ids[k]}: ${held(state.view, k)}`;
  Object.assign(tip.style, { left: `${Math.min(x + 12, camera.width - tip.offsetWidth)}px`, top: `${Math.max(0, y - 28)}px` });
}

// One pointer pans, and two zoom.
const pointers = new Map();
let dragged = 0;

canvas.onpointerdown = event => {
  if (event.button) return;
  dragged = pointers.size ? Infinity : 0;
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
  if (!pointers.has(pointerId)) return showTip(x, y);
  const [oldX, oldY] = pointers.get(pointerId), other = [...pointers].find(([id]) => id !== pointerId)?.[1];
  if (other) zoomBy(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(oldX - other[0], oldY - other[1]) || 1), ...other);
  else panBy(x - oldX, y - oldY);
  dragged += Math.hypot(x - oldX, y - oldY);
  pointers.set(pointerId, [x, y]);
  byId("tip").hidden = true;
  redraw();
};
canvas.onpointerup = event => {
  if (pointers.delete(event.pointerId) && dragged < DRAG_FROM) choose(at(event.offsetX, event.offsetY));
};
canvas.onpointercancel = event => pointers.delete(event.pointerId);
canvas.onpointerleave = () => byId("tip").hidden = true;
canvas.addEventListener("wheel", event => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
  byId("tip").hidden = true;
  redraw();
}, { passive: false });

// The chosen one stays where it is, if it is on the screen.
const pivot = () => state.chosen !== null && isVisible(state.chosen) ? middleOf(state.chosen, 0) : [];
const moves = {
  in: () => zoomBy(1.6, ...pivot()), out: () => zoomBy(1 / 1.6, ...pivot()), fit: frameAll,
  ArrowLeft: () => panBy(80, 0), ArrowRight: () => panBy(-80, 0), ArrowUp: () => panBy(0, 80), ArrowDown: () => panBy(0, -80),
};
document.onkeydown = event => {
  if (event.key === "Escape") return update({ chosen: null, channel: null });
  const move = moves[{ "+": "in", "=": "in", "-": "out" }[event.key] ?? (event.target === canvas && event.key)];
  if (!move || event.ctrlKey || event.metaKey || event.target.matches("#find, select")) return;
  event.preventDefault();
  move();
  redraw();
};
for (const id of ["in", "out", "fit"]) {
  byId(id).onclick = () => {
    moves[id]();
    camera.isMoved = true;
    draw();
  };
}

byId("lines").onchange = event => update({ lines: event.target.checked });
byId("channel").onchange = ({ target: { value } }) => update({ channel: value === "" ? null : Number(value) });
byId("find").oninput = ({ target: { value } }) => {
  const found = value.trim() ? matching(value) : [];
  const names = found.slice(0, ROWS).flatMap(k => [nameOf(k), " "]);
  byId("found").replaceChildren(...found.length ? [`${found.length} found: `, ...names] : ["No name is like that."]);
  byId("found").hidden = !value.trim() || found.length === 1;
  if (found.length === 1) goTo(found[0]);
  else update({ chosen: null });
};
// Enter goes from one match to the next.
byId("find").onkeydown = ({ key, target: { value } }) => {
  const found = key === "Enter" && value.trim() ? matching(value) : [];
  if (found.length) goTo(found[(found.indexOf(state.chosen) + 1) % found.length]);
};
if (byId("colours")) byId("colours").onchange = event => update({ modulus: Number(event.target.value), channel: null });
if (byId("poor")) byId("poor").onchange = event => update({ poor: event.target.checked });
for (const layer of layers.length > 1 ? layers : []) {
  byId("layers").append(make("button", { onclick: () => update({ layer, chosen: null, channel: null }) }, layer));
}
for (const name of data.before ? ["before", "now"] : []) byId(name).onclick = () => update({ view: data[name] });

showChanges();
showView();
showChannels();
resize();
update({ channel: null });
new ResizeObserver(resize).observe(canvas);
