// Elements and small charts. Text only ever becomes text nodes, so names cannot be markup.

function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

// The same as percent in vacore/findings/sentences.py.
function percent(value) {
  if (value == null) return "–";
  if (value > 0 && value < 0.995e-6) return "<0.0001%";
  return `${value >= 0.095 || value === 0 ? Math.round(100 * value) : Number((100 * value).toPrecision(2))}%`;
}

const count = (number) => Math.round(number).toLocaleString("en");
const along = (value) => `${100 * value}%`;

function button(label, onclick, { key, kind = "", ...attributes } = {}) {
  const hint = key && el("kbd", { "aria-hidden": "true" }, key);
  return el("button", { type: "button", class: kind, onclick, "aria-keyshortcuts": key, ...attributes }, label, hint);
}

function dropdown(label, choices, value, onchange) {
  const options = choices.map(([code, text]) => el("option", { value: code, selected: code === value }, text));
  return el("select", { "aria-label": label, onchange: (event) => onchange(event.target.value) }, options);
}

function tabs(names, chosen, choose) {
  const tab = (name) => button(name, () => choose(name), { "aria-pressed": String(name === chosen) });
  return el("div", { class: "tabs" }, names.map(tab));
}

function axis(top = 1) {
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((at) => el("span", { style: { left: along(at) } }, percent(at * top)));
  return el("div", { class: "line" }, el("span"), el("div", { class: "track axis" }, ticks));
}

// Lines of { name, own, now, seen, written, low, high }: one that stays, above others that scroll.
function dotChart(label, first, others) {
  const most = Math.max(...[first, ...others].flatMap((line) => [line.now, line.seen, line.written, line.high].map((value) => value ?? 0)));
  const top = [0.04, 0.2, 0.4, 1].find((value) => value >= most);
  const mark = (kind, value) => value != null && el("i", { class: kind, style: { left: along(value / top) } });
  const draw = (line) => el("div", { class: line === first ? "line own" : "line", title: line.title },
    el("span", {}, line.name),
    el("div", { class: "track" },
      line.low != null && el("i", { class: "range", style: { left: along(line.low / top), width: along((line.high - line.low) / top) } }),
      mark("now", line.now), mark("seen", line.seen), mark("new", line.written)));
  return el("div", { class: "chart", role: "img", "aria-label": label }, draw(first), el("div", { class: "others" }, others.map(draw)), axis(top));
}

// Expected and seen rates for every cause, with those of the same ages and sexes first.
function acrossCauses(row, data) {
  const [now, seen] = data.across[row.code];
  const line = (j) => ({ name: data.causes[j], now: now[j], seen: seen[j], title: `${data.causes[j]}: expected ${percent(now[j])}; seen ${percent(seen[j])}` });
  const [first, ...others] = [row.column, ...data.rivals[row.column ?? 0].filter((j) => j !== row.column)].filter((j) => j != null).map(line);
  return dotChart("The question across causes", first, others);
}

function forestPlot(row, data) {
  const site = ({ site, value, low, high, answered, decision, decided_value }) => {
    const decided = decision ? `: ${DECIDED[decision]}${decided_value == null ? "" : ` ${inTheTable(decided_value, data)}`}` : "";
    return { name: site + decided, seen: value, low, high, title: `${site}${decided}. ${percent(value)}, from ${count(answered ?? 0)} deaths` };
  };
  return dotChart("Each site's estimate", { name: "Pooled", now: row.current, written: row.proposed, low: row.proposed_low, high: row.proposed_high }, row.sites.map(site));
}

function misfitCurve(row, { curveValues: values }) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const path = document.createElementNS(svg.namespaceURI, "polyline");
  svg.setAttribute("viewBox", "0 -5 100 110");
  svg.setAttribute("preserveAspectRatio", "none");
  path.setAttribute("points", row.curve.map((height, i) => `${100 * values[i]},${100 - height}`).join(" "));
  svg.append(path);
  const marks = [["now", row.level], ["seen", row.observed]].map(([kind, at]) => el("i", { class: kind, style: { left: along(at) } }));
  return el("div", { class: "chart", role: "img", "aria-label": "How badly each value fits" },
    el("div", { class: "line tall" }, el("span", {}, "How badly each value fits the answers. Lowest is best."), el("div", { class: "track" }, svg, marks)),
    axis());
}

function barList(title, rows, choose) {
  const most = Math.max(1, ...rows.map((row) => row[2]));
  const item = ([code, name, findings, deaths]) =>
    el("button", { type: "button", class: "bar", title: name, onclick: () => choose(code) },
      el("i", { style: { width: along(findings / most) } }),
      el("span", {}, name),
      el("small", {}, deaths == null ? count(findings) : `${count(findings)} (${count(deaths)} deaths)`));
  return el("div", { class: "bars" }, el("strong", {}, title), el("div", {}, rows.map(item)));
}
