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

function update(changes) {
  Object.assign(state, changes);
  if ("view" in changes) showView();
  if ("view" in changes || "channel" in changes) {
    showChannels();
    order = drawingOrder();
  }
  showDetails();
  draw();
}

// Chooses one, and shows it with those that disturb it most.
function goTo(k) {
  const others = state.view.suffers[k].flatMap(clash => disturbers(clash, k)).slice(0, 5);
  frame([k, ...others], Math.max(camera.whole, areLines ? 0 : MOST_RADIUS / Math.max(data.radii[k], 50)));
  if (camera.zoom <= 1.3 * camera.whole) frameAll();
  camera.isMoved = true;
  update({ chosen: k });
  byId("details").scrollIntoView({ block: "nearest" });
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
  if (pointers.delete(event.pointerId) && dragged < DRAG_FROM) update({ chosen: at(event.offsetX, event.offsetY) });
};
canvas.onpointercancel = event => pointers.delete(event.pointerId);
canvas.onpointerleave = () => byId("tip").hidden = true;
canvas.addEventListener("wheel", event => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
  byId("tip").hidden = true;
  redraw();
}, { passive: false });

const moves = {
  in: () => zoomBy(1.6), out: () => zoomBy(1 / 1.6), fit: frameAll,
  ArrowLeft: () => panBy(80, 0), ArrowRight: () => panBy(-80, 0), ArrowUp: () => panBy(0, 80), ArrowDown: () => panBy(0, -80),
};
canvas.onkeydown = event => {
  const move = moves[{ "+": "in", "=": "in", "-": "out" }[event.key] ?? event.key];
  if (!move || event.ctrlKey || event.metaKey) return;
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
document.onkeydown = event => {
  if (event.key === "Escape") update({ chosen: null, channel: null });
};

byId("lines").onchange = event => update({ lines: event.target.checked });
byId("channel").onchange = ({ target: { value } }) => update({ channel: value === "" ? null : Number(value) });
byId("find").oninput = ({ target: { value } }) => {
  const found = value.trim() ? matching(value) : [];
  const names = found.slice(0, ROWS).flatMap(k => [nameOf(k), " "]);
  byId("found").replaceChildren(...found.length ? [`${found.length} found: `, ...names] : ["No name is like that."]);
  byId("found").hidden = !value.trim() || found.length === 1;
  if (found.length === 1) goTo(found[0]);
};
for (const name of data.before ? ["before", "now"] : []) byId(name).onclick = () => update({ view: data[name] });

showChanges();
showView();
showChannels();
resize();
update({ channel: null });
new ResizeObserver(resize).observe(canvas);
