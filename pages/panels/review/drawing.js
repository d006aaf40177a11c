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

function percent(value) {
  if (value == null) return "–";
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

function axis() {
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((at) => el("span", { style: { left: along(at) } }, percent(at)));
  return el("div", { class: "line" }, el("span"), el("div", { class: "track axis" }, ticks));
}

function acrossCauses(row, points) {
  const others = points.filter((point) => point.cause !== row.cause);
  const drawn = (row.whole ? points : [row, ...others]).slice(0, 7);
  const line = (point) => {
    const known = point.low != null && point.high - point.low < 1;
    const title = `${point.cause}: now ${percent(point.current)}, suggested ${percent(point.suggested)}`;
    return el("div", { class: point === row ? "line own" : "line", title },
      el("span", {}, point.cause),
      el("div", { class: "track" },
        known && el("i", { class: "range", style: { left: along(point.low), width: along(point.high - point.low) } }),
        el("i", { class: "now", style: { left: along(point.current) } }),
        el("i", { class: "new", style: { left: along(point.suggested) } })));
  };
  return el("div", { class: "chart", role: "img", "aria-label": "The question across causes" }, drawn.map(line), axis());
}

function misfitCurve(row, values) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const path = document.createElementNS(svg.namespaceURI, "polyline");
  svg.setAttribute("viewBox", "0 -5 100 110");
  svg.setAttribute("preserveAspectRatio", "none");
  path.setAttribute("points", row.curve.map((height, i) => `${100 * values[i]},${100 - height}`).join(" "));
  svg.append(path);
  const marks = [["now", row.current], ["new", row.suggested]].map(([kind, at]) => el("i", { class: kind, style: { left: along(at) } }));
  return el("div", { class: "chart", role: "img", "aria-label": "How badly each value fits" },
    el("div", { class: "line tall" }, el("span", {}, "How badly each value fits the answers. Lowest is best."), el("div", { class: "track" }, svg, marks)),
    axis());
}

function barList(title, rows, choose) {
  const most = Math.max(1, ...rows.map((row) => row[2]));
  const item = ([code, name, flags, deaths]) =>
    el("button", { type: "button", class: "bar", title: name, onclick: () => choose(code) },
      el("i", { style: { width: along(flags / most) } }),
      el("span", {}, name),
      el("small", {}, deaths == null ? count(flags) : `${count(flags)} (${count(deaths)} deaths)`));
  return el("div", { class: "bars" }, el("strong", {}, title), el("div", {}, rows.map(item)));
}
