// Everything beside the map. Names enter the page only as text nodes, through `make`.

const byId = id => document.getElementById(id);
const ROWS = 20, MOST_BARS = 500, BAR_LABELS = 24;
const [CHANNEL, CHANNELS] = data.moduli.length ? ["PCI", "PCI"] : data.noun === "cell" ? ["channel", "channels"] : ["frequency", "frequencies"];
const FIRST_ROLE = data.moduli.length ? "PCI" : "BCCH";

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) element.append(child);
  return element;
}

function nameOf(k) {
  return make("button", { className: "name", title: data.ids[k], onclick: () => goTo(k) }, data.ids[k]);
}

function channelButton(channel, properties, ...children) {
  const onclick = () => update({ channel: state.channel === channel ? null : channel });
  const button = make("button", { ...properties, onclick }, ...children);
  button.dataset.key = `${properties.className} ${channel}`;
  button.setAttribute("aria-pressed", state.channel === channel);
  return button;
}

// A title that begins with # heads numbers. Long tables show more rows on request.
function table(titles, items, cellsOf, rows = ROWS) {
  const kind = column => ({ className: titles[column][0] === "#" ? "number" : "" });
  const head = make("tr", {}, titles.map((title, column) => make("th", kind(column), title.replace("#", ""))));
  const body = items.slice(0, rows).map(item =>
    make("tr", {}, cellsOf(item).map((cell, column) => make("td", kind(column), cell))));
  const whole = make("div", {}, make("table", {}, head, body));
  const onclick = () => {
    const longer = table(titles, items, cellsOf, 5 * rows);
    whole.replaceWith(longer);
    longer.querySelectorAll("tr")[1 + rows].querySelector("button")?.focus();
  };
  if (items.length > rows) whole.append(make("button", { className: "more", onclick }, `${items.length - rows} more`));
  return whole;
}

function listed(channels, most = 8) {
  return channels.slice(0, most).join(" ") + (channels.length > most ? " …" : "") || "none";
}

// A cell's channels, or a link's frequency with its polarisation.
function held(view, k) {
  return `${listed(view.channels[k])} ${view.polarisation[k] ?? ""}`.trim();
}

// Which of another cell's channels meet a cell's own in a way that costs.
function meeting(own, other, { sameCosts, adjacentCosts }) {
  const [mine, theirs] = [own, other].map(k => state.view.channels[k]);
  const same = theirs.filter(channel => sameCosts && mine.includes(channel));
  const adjacent = theirs.filter(channel => adjacentCosts && mine.some(one => areAdjacent(one, channel)));
  return [["same", same], ["adjacent", adjacent]].filter(([, found]) => found.length)
    .map(([word, found]) => `${word}: ${listed(found)}`).join("; ");
}

function clashTable(k, clashes, title, othersOf) {
  const isHard = clashes[0].cost === null;
  const cellsOf = clash => [
    othersOf(clash).slice(0, 8).flatMap((other, at) => at ? [", ", nameOf(other)] : [nameOf(other)]),
    clash.message || meeting(k, othersOf(clash)[0], clash),
    ...isHard ? [] : [shown(clash.cost)],
  ];
  const titles = [data.noun, clashes[0].message ? "why" : `its ${CHANNELS}`, ...isHard ? [] : ["#damage"]];
  return [make("h3", {}, title), table(titles, clashes, cellsOf, 8)];
}

// What it has and how it fares, in each plan.
function sideBySide(k) {
  const both = [...views].reverse(), columns = both.map(view => ({ ...view.values[k], ...view.figures[k] }));
  const roles = [...new Set(both.flatMap(view => Object.keys(view.values[k])))];
  const labels = [...new Set([...roles, ...columns.flatMap(Object.keys)])];
  const differing = roles.filter(role => columns[0][role] !== columns.at(-1)[role]);
  const titles = data.before ? ["", "before", "after"] : ["", ""];
  const values = table(titles, labels, label => [label, ...columns.map(own => own[label] ?? "-")]);
  values.id = "values";
  values.querySelectorAll("tr").forEach((row, at) => row.classList.toggle("differs", differing.includes(labels[at - 1])));
  const verdict = !both[0].channels[k].length ? "It is new." : differing.length ? `Changed: ${differing.join(", ")}.` : "It is unchanged.";
  return data.before ? [make("p", {}, verdict), values] : [values];
}

function details(k) {
  const { view } = state, sites = data.sites[k] ?? [], own = view.channels[k];
  const label = (channel, at) =>
    areLines ? `${channel} from ${sites[at]}` : data.noun === "cell" && !at ? `${channel} ${FIRST_ROLE}` : own.length > 1 ? String(channel) : held(view, k);
  const chips = own.map((channel, at) => channelButton(channel, { className: "chip" }, label(channel, at)));
  const place = sites.filter(site => site !== data.ids[k] && site !== `site of ${data.ids[k]}`).join(" to ");
  const groups = [
    ["Hard rules that it breaks", view.suffers[k].filter(clash => clash.cost === null), clash => disturbers(clash, k)],
    ["Disturbed by", view.suffers[k].filter(clash => clash.cost !== null), clash => disturbers(clash, k)],
    ["It disturbs", view.causes[k].filter(clash => clash.cost !== null), clash => clash.victims],
  ];
  return [
    make("button", { id: "close", title: "Close", onclick: () => update({ chosen: null }) }, "×"),
    make("h2", { tabIndex: -1 }, data.ids[k], " ", make("span", { className: "note" }, place && `${areLines ? "from" : "on"} ${place}`)),
    make("p", {}, own.length ? chips : `It has no ${CHANNEL}.`),
    ...view.values.length ? sideBySide(k) : [],
    make("p", {}, view.damage[k] ? `It suffers a damage of ${`${shown(view.damage[k])} ${data.unit}`.trim()}.` : "It suffers no damage."),
    ...groups.flatMap(([title, clashes, othersOf]) => clashes.length ? clashTable(k, clashes, title, othersOf) : []),
  ];
}

function showDetails() {
  const hint = make("p", { className: "note" }, `Click a ${data.noun} to see its ${CHANNELS} and who disturbs it.`);
  byId("details").replaceChildren(...state.chosen === null ? [hint] : details(state.chosen));
  byId("details").className = state.chosen === null ? "" : "chosen";
}

function showChannels() {
  const uses = [...usesOfChannels(state.view)], most = uses.reduce((best, [, count]) => Math.max(best, count), 1);
  const options = uses.map(([channel, count]) => make("option", { value: channel }, `${channel} (used ${count}×)`));
  byId("channel").replaceChildren(make("option", { value: "" }, `no ${CHANNEL}`), make("optgroup", { label: CHANNELS }, options));
  byId("channel").value = state.channel ?? "";
  const every = Math.ceil(uses.length * Math.max(2, String(uses.at(-1)?.[0]).length) / 2 / BAR_LABELS);
  const bar = ([channel, count], at) => channelButton(
    channel,
    { title: `${channel}: used ${count}×`, tabIndex: -1 },
    make("i", { style: `height: ${100 * count / most}%` }),
    make("span", {}, at % every ? "" : String(channel)),
  );
  byId("spectrum").replaceChildren(...uses.length > MOST_BARS ? [] : uses.map(bar));
  byId("spectrum").hidden = uses.length > MOST_BARS;
  byId("channel-key").hidden = state.channel === null;
  byId("damage-key").hidden = state.channel !== null || !mostDamage || state.modulus > 0;
  const keys = data.remainders.slice(0, state.channel === null ? state.modulus : 0);
  byId("remainders")?.replaceChildren(...keys.flatMap((colour, rest) => [make("i", { style: `background: ${colour}` }), `${rest} `]));
  byId("lit").textContent = state.channel;
}

function showView() {
  const { view } = state, worst = worstFirst(view), hard = view.feasible ? [] : ["#hard rules"];
  Object.assign(byId("summary"), { textContent: view.summary, className: view.feasible ? "" : "hard" });
  byId("note").textContent = view.note;
  byId("most").textContent = shown(mostDamage);
  for (const name of data.before ? ["before", "now"] : []) byId(name).setAttribute("aria-pressed", view === data[name]);
  for (const button of byId("layers").children) button.setAttribute("aria-pressed", button.textContent === state.layer);
  const cellsOf = k => [nameOf(k), held(view, k), ...hard.map(() => view.broken[k] || ""), shown(view.damage[k])];
  const none = make("p", { className: "note" }, `No ${data.noun} is disturbed.`);
  byId("worst").replaceChildren(worst.length ? table([data.noun, CHANNELS, ...hard, "#damage"], worst, cellsOf) : none);
}

function showChanges() {
  const cellsOf = ([k, ...change]) => [nameOf(k), ...change];
  if (data.changes.length) byId("changes").append(table([data.noun, "what", "before", "after"], data.changes, cellsOf));
}
