"use strict";
// The plan as page.py gives it, and what the reader has chosen. Cells and links go by their numbers.

const data = JSON.parse(document.getElementById("data").textContent);
const everyone = data.ids.map((_, k) => k);
const views = [data.now, data.before].filter(Boolean);
const changed = new Set(data.changes.map(([k]) => k));
const state = { view: data.now, chosen: null, channel: null, lines: true, poor: true, modulus: data.moduli[0] ?? 0 };
const layers = [...new Set(data.layers)].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
const isShown = k => data.layers[k] === state.layer;
state.layer = layers[0];

// One scale serves before and after, so that their colours compare.
const mostDamage = views.flatMap(view => view.damage).reduce((a, b) => Math.max(a, b), 0);

for (const view of views) {
  view.clashes = view.clashes.map(([victims, causes, cost, why]) =>
    ({ victims, causes, cost, ...typeof why === "number" ? { sameCosts: why & 1, adjacentCosts: why & 2 } : { message: why } }));
  view.suffers = everyone.map(() => []);
  view.causes = everyone.map(() => []);
  for (const clash of view.clashes) {
    for (const k of clash.victims) view.suffers[k].push(clash);
    for (const k of clash.causes) view.causes[k].push(clash);
  }
}

function disturbers(clash, victim) {
  return clash.causes.length ? clash.causes : clash.victims.filter(k => k !== victim);
}

// It rises with the true frequency: ARFCN 1023 comes just before 0.
function placeOf(channel) {
  return data.wrap && channel >= data.wrap[0] ? channel - data.wrap[1] : channel;
}

function areAdjacent(one, other) {
  return data.step !== null && Math.abs(Math.abs(placeOf(one) - placeOf(other)) / data.step - 1) < 1e-6;
}

function usesOfChannels(view) {
  const inLayer = own => own.channels.filter((_, k) => isShown(k)).flat();
  const uses = new Map(views.flatMap(inLayer).sort((a, b) => placeOf(a) - placeOf(b)).map(channel => [channel, 0]));
  for (const channel of inLayer(view)) uses.set(channel, uses.get(channel) + 1);
  return uses;
}

function worstFirst(view) {
  const troubled = everyone.filter(k => isShown(k) && (view.broken[k] || view.damage[k]));
  return troubled.sort((a, b) => view.broken[b] - view.broken[a] || view.damage[b] - view.damage[a]);
}

// Whole names come before parts of names, and ids before sites.
function matching(text) {
  const wanted = text.trim().toLowerCase();
  const names = k => [data.ids[k], ...(data.sites[k] ?? [])].map(name => name.toLowerCase());
  const tests = [
    k => data.ids[k] === text,
    k => names(k)[0] === wanted,
    k => names(k).includes(wanted),
    k => names(k).some(name => name.includes(wanted)),
  ];
  return tests.map(test => everyone.filter(test)).find(found => found.length) ?? [];
}

function shown(cost) {
  return cost >= 1000 ? Math.round(cost).toLocaleString("en") : String(Number(cost.toPrecision(3)));
}
