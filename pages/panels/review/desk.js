// The desk: its list, its keys, and the events that it sends to the server.

const STATES = [["", "Any status"], ["undecided", "Undecided"], ["defer", "Deferred"], ["decided", "Decided"]];

class Desk {
  constructor(parent, work) {
    this.outbox = new Outbox(work);
    this.history = []; // this visit's steps, each with the statuses and notes before it, to undo at once
    this.waiting = null; // keys pressed during an undo that only the server can resolve
    this.ticked = new Set();
    this.state = "";
    this.view = "Overview";
    this.panel = new Panel(this);
    this.top = el("div", { class: "row top" });
    this.filters = el("div", { class: "row filters", onkeydown: (event) => event.target.matches("select") && this.leaveField(event) });
    this.list = el("div", { class: "list", tabindex: 0, role: "grid", "aria-label": "Findings" });
    this.body = el("div", { class: "body" });
    this.safety = el("span", { class: "safety", role: "status" });
    this.reviewer = el("input", { "aria-label": "Your name", placeholder: "Your name (optional)", onchange: () => this.send({ type: "name" }),
      onkeydown: (event) => this.leaveField(event) });
    this.left = el("section", { class: "left" }, this.top, this.body, el("div", { class: "row foot" }, this.safety, this.reviewer));
    this.root = el("div", { class: "desk", tabindex: -1 }, this.left, this.panel.node);
    parent.append(this.root);
    this.onKey = (event) => (this.root.isConnected ? this.key(event) : document.removeEventListener("keydown", this.onKey));
    document.addEventListener("keydown", this.onKey);
    // Another tab may have decided meanwhile.
    this.onFocus = () => (this.root.isConnected ? this.send({ type: "look" }) : window.removeEventListener("focus", this.onFocus));
    window.addEventListener("focus", this.onFocus);
    const timer = setInterval(() => (this.root.isConnected ? this.watch() : clearInterval(timer)), 300);
  }

  get pending() {
    return this.outbox.pending;
  }

  watch() {
    this.outbox.retry();
    this.drawSafety();
    this.fit();
  }

  // The decision buttons stay on screen, whatever stands above the desk.
  fit() {
    const scrolled = this.root.closest("[data-testid=stMain]")?.scrollTop ?? 0;
    const room = innerHeight - this.root.getBoundingClientRect().top - scrolled - 8;
    this.root.style.setProperty("--room", `${Math.floor(room)}px`);
  }

  drawSafety() {
    const { text, urgent } = this.outbox.notice ?? this.data.safety;
    if (this.safety.textContent !== text) this.safety.textContent = text;
    this.safety.classList.toggle("doubt", Boolean(urgent));
  }

  update(data, setStateValue) {
    const old = this.data;
    this.data = data;
    this.outbox.hear(data, setStateValue);
    // Decisions from before are on their way, and nothing must be decided over them unseen.
    if (!old && this.pending.length) this.waiting = [];
    if (!old || !this.pending.length) {
      if (data.steps !== this.steps) this.history = [];
      this.statuses = { ...data.statuses };
      this.notes = { ...data.notes };
      this.steps = data.steps;
      this.scope = { ...data.scope };
    } else if (data.version !== old.version) {
      this.statuses = { ...data.statuses, ...this.statuses };
      this.notes = { ...data.notes, ...this.notes };
    }
    if (!old) {
      this.reviewer.value = data.reviewer;
      if (data.selected || data.steps) this.view = "List";
    }
    if (!old || data.focus !== old.focus) this.selected = data.selected;
    if (data.version !== old?.version) {
      this.ticked.clear();
      this.nodes = null;
    }
    this.draw();
    this.fit();
    if (data.refusal && data.refusal !== old?.refusal) this.panel.say(data.refusal, true);
    if (!old && !isField(document.activeElement)) this.takeFocus();
    if (this.waiting && !this.pending.length) {
      const keys = this.waiting;
      this.waiting = null;
      if (this.statuses[this.selected] && this.outbox.count === 0) {
        this.selected = data.selected;
        this.draw();
      }
      keys.forEach((key) => this.act(key));
    }
  }

  send(event) {
    this.outbox.send({ ...event, selected: this.selected ?? null, reviewer: this.reviewer.value });
    this.drawSafety();
  }

  waits(row) {
    return !this.statuses[row.id] && !row.withdrawn;
  }

  passes(row) {
    const action = this.statuses[row.id]?.action;
    return { "": true, undecided: this.waits(row), defer: action === "defer", decided: action && action !== "defer" }[this.state];
  }

  get rows() {
    return this.data.rows.filter((row) => this.passes(row));
  }

  get row() {
    return this.data.rows.find((row) => row.id === this.selected);
  }

  key(event) {
    const { target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || isField(target)) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const moves = key.startsWith("Arrow");
    if (moves && target.closest?.("[role=radiogroup]")) return;
    if (!moves && !["a", "x", "d", "e", "u", "n"].includes(key) && !(key === " " && target === this.list)) return;
    event.preventDefault();
    // A key that is held down must not decide the findings that follow.
    if (event.repeat && !moves) return;
    if (this.waiting) this.waiting.push(key);
    else this.act(key);
  }

  act(key) {
    if (this.waiting) return this.waiting.push(key);
    const actions = {
      a: () => this.decide("accept"), x: () => this.decide("reject"), d: () => this.decide("defer"), u: () => this.undo(),
      e: () => this.panel.value.focus(), n: () => this.panel.note.focus(), " ": () => this.tick(this.selected),
      ArrowDown: () => this.move(1), ArrowRight: () => this.move(1), ArrowUp: () => this.move(-1), ArrowLeft: () => this.move(-1),
    };
    actions[key]?.();
  }

  takeFocus() {
    (this.list.isConnected ? this.list : this.root).focus({ preventScroll: true });
  }

  leaveField(event) {
    if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    this.takeFocus();
  }

  choose(id) {
    this.selected = id;
    this.view = "List";
    this.draw();
    this.takeFocus();
  }

  move(step) {
    const rows = this.rows, at = rows.findIndex((row) => row.id === this.selected);
    this.choose(rows[Math.max(0, Math.min(rows.length - 1, at + step))]?.id);
  }

  decide(action, value = null, rate = null) {
    const { row, panel } = this;
    if (!row || this.waiting || (action === "accept" && !panel.canAccept(row))) return;
    if (action !== "edit" && panel.value.value.trim()) return panel.say("You typed a value. Use it, or clear it first.", true);
    panel.keepNote();
    this.record([row], action, value, rate);
  }

  remember(ids) {
    this.history.push(ids.map((id) => [id, this.statuses[id], this.notes[id]]));
    this.steps += 1;
  }

  annotate(id, note) {
    if (note === (this.notes[id] ?? "")) return;
    this.remember([id]);
    this.notes[id] = note;
    this.send({ type: "note", row: id, note });
  }

  // Each row keeps its note.
  record(rows, action, value, rate = null) {
    if (["show", "cause", "question"].some((name) => this.scope[name] !== this.data.scope[name])) {
      return this.panel.say("The list has not followed the filters yet, so nothing was decided.", true);
    }
    const before = this.rows, at = before.findIndex((row) => row.id === this.selected);
    this.remember(rows.map((row) => row.id));
    const values = Object.fromEntries(rows.map((row) => [row.id, action === "accept" ? row.proposed : value]));
    // With what it replaces here, the server can tell if another tab decided it meanwhile.
    const asSeen = (status) => (status ? [status.action, status.value] : null);
    const seen = Object.fromEntries(rows.map((row) => [row.id, asSeen(this.statuses[row.id])]));
    for (const row of rows) this.statuses[row.id] = { action, value: values[row.id], reviewer: this.reviewer.value };
    // On to the next that is waiting, in the order shown.
    const onward = [...before.slice(at + 1), ...before.slice(0, at + 1)];
    const next = onward.find((row) => this.waits(row)) ?? (this.state ? onward.find((row) => this.passes(row)) : null);
    this.selected = next?.id ?? this.selected;
    this.panel.row = null;
    this.send({ type: "decide", values, action, rate, seen });
    this.choose(this.selected);
  }

  undo() {
    if (!this.steps || this.waiting) return;
    const step = this.history.pop(), steps = this.steps;
    this.steps -= 1;
    for (const [id, status, note] of step ?? []) [this.statuses[id], this.notes[id]] = [status, note];
    if (step) this.selected = step[0][0];
    else this.waiting = [];
    this.panel.row = null;
    this.send({ type: "undo", row: step?.[0][0] ?? null, steps });
    this.choose(this.selected);
  }

  tick(id, range) {
    const ids = this.rows.map((row) => row.id), ends = [ids.indexOf(this.lastTicked), ids.indexOf(id)];
    const span = range && ends[0] >= 0 ? ids.slice(Math.min(...ends), Math.max(...ends) + 1) : [id];
    const on = !this.ticked.has(id);
    for (const one of span) this.ticked[on ? "add" : "delete"](one);
    this.lastTicked = id;
    this.draw();
  }

  // The focus stays in the filter, or the next letter typed there would decide a finding.
  narrow(changes) {
    this.scope = { ...this.scope, ...changes };
    this.send({ type: "scope", scope: this.scope });
    this.draw();
  }

  turnTo(changes) {
    this.narrow(changes);
    this.choose(this.selected);
  }

  draw() {
    const rows = this.rows;
    if (!rows.some((row) => row.id === this.selected)) this.selected = (rows.find((row) => this.waits(row)) ?? rows[0])?.id;
    this.drawTop();
    if (this.view === "List") this.drawList();
    else if (!this.body.querySelector(".overview")) this.drawOverview();
    this.drawSafety();
    this.panel.show(this.row, this.statuses[this.selected]);
  }

  drawTop() {
    const { rows, total } = this.data, all = rows.filter((row) => this.statuses[row.id] || this.waits(row));
    const decided = all.filter((row) => this.statuses[row.id]).length;
    const listed = `${total > rows.length ? "the first " : ""}${count(all.length)}`;
    // Drawn again only if it differs, since a button that is replaced under the mouse loses its click.
    const looks = [this.view, decided, listed, this.ticked.size, !this.steps].join();
    if (looks === this.top.looks) return;
    this.top.looks = looks;
    const focused = this.top.contains(document.activeElement);
    this.top.replaceChildren(
      tabs(["Overview", "List"], this.view, (view) => { this.view = view; this.draw(); }),
      el("span", { class: "progress" }, el("progress", { max: all.length || 1, value: decided, "aria-hidden": "true" }), `${count(decided)} of ${listed} decided`),
      button(this.ticked.size ? `Decide the ${this.ticked.size} ticked` : "Decide many", () => this.offerBulk(), { kind: "bulk" }),
      button("Undo", () => this.undo(), { key: "U", disabled: !this.steps }));
    if (focused) this.takeFocus();
  }

  offerBulk() {
    const undecided = this.rows.filter((row) => row.finding && !this.statuses[row.id]);
    const sets = [
      ["The ticked rows", this.data.rows.filter((row) => this.ticked.has(row.id))],
      ["Undecided in this list, with strong evidence", undecided.filter((row) => row.strength === "strong")],
      ["All undecided in this list", undecided],
    ].slice(this.ticked.size ? 0 : 1);
    const radios = sets.map((_, i) => el("input", { type: "radio", name: "desk-bulk", checked: i === 0 }));
    const finish = (action) => {
      const rows = sets[radios.findIndex((radio) => radio.checked)][1].filter((row) => action !== "accept" || this.panel.canAccept(row));
      dialog.close();
      this.ticked.clear();
      if (rows.length) this.record(rows, action, null);
    };
    const dialog = el("dialog", { role: "dialog", "aria-label": "Decide many", onclose: () => { dialog.remove(); this.takeFocus(); } },
      sets.map(([name, rows], i) => el("label", {}, radios[i], `${name} (${count(rows.length)})`)),
      el("div", { class: "row" },
        button("Accept these", () => finish("accept"), { kind: "primary" }), button("Reject these", () => finish("reject")),
        button("Defer these", () => finish("defer")), button("Cancel", () => dialog.close())));
    this.root.append(dialog);
    dialog.showModal();
  }

  drawOverview() {
    const { advice, causes, questions, withdrawn } = this.data.overview, any = { show: "findings", cause: "", question: "" };
    const start = (order) => () => this.turnTo({ ...any, order });
    this.body.replaceChildren(el("div", { class: "overview" },
      advice.map((text) => el("p", {}, text)),
      !causes.length && !withdrawn && el("div", { class: "row" }, button("See what each entry lacks", () => this.turnTo({ ...any, show: "inconclusive" }))),
      causes.length > 0 && el("div", { class: "row" }, button("Work by priority", start("priority"), { kind: "primary" }), button("By cause", start("cause")), button("By question", start("question"))),
      causes.length > 0 && el("div", { class: "both" },
        barList("Findings by cause", causes, (cause) => this.turnTo({ ...any, cause })),
        barList("Findings by question", questions, (question) => this.turnTo({ ...any, question })))));
  }

  // They are made once, so that one that is in use keeps its focus and its text.
  buildFilters() {
    const { choices } = this.data, narrow = (name) => (value) => this.narrow({ [name]: value });
    const filter = (name, label) => dropdown(label, choices[name], "", narrow(name));
    const search = (name, label) => new Search(label, choices[name], narrow(name), () => this.takeFocus());
    this.boxes = {
      show: filter("show", "Show"),
      state: dropdown("Status", STATES, "", (state) => { this.state = state; this.draw(); }),
      order: filter("order", "Order"),
      cause: search("cause", "Cause"),
      question: search("question", "Question"),
    };
    this.filters.append(...Object.values(this.boxes).map((box) => box.node ?? box));
  }

  buildList() {
    const { rows, total } = this.data;
    const line = (cells, attributes, role) => el("div", { role: "row", ...attributes }, cells.map((cell) => el("span", { role }, cell)));
    this.nodes = new Map(rows.map((row) => {
      const box = el("input", { type: "checkbox", tabindex: -1, "aria-label": "Tick", onclick: (event) => this.tick(row.id, event.shiftKey) });
      const name = [row.no && el("span", { class: "tag no" }, "No"), row.brief];
      const cells = [box, name, row.cause, percent(row.level), percent(row.observed), "", ""];
      return [row.id, line(cells, { id: `desk-${row.id}`, class: row.withdrawn && "withdrawn", title: `${row.question}\n${row.cause}`, onclick: () => this.choose(row.id) }, "gridcell")];
    }));
    this.list.replaceChildren(
      line(["", "Question", "Cause", "Expect", "Seen", "Table", "Status"], { class: "head" }, "columnheader"), ...this.nodes.values(),
      total > rows.length ? el("p", {}, `These are the first ${count(rows.length)} of ${count(total)}. Choose a cause or a question to see others.`) : "");
  }

  drawList() {
    if (!this.boxes) this.buildFilters();
    for (const [name, value] of Object.entries({ ...this.scope, state: this.state })) {
      if (this.boxes[name].value !== value) this.boxes[name].value = value;
    }
    if (!this.nodes) this.buildList();
    if (!this.list.isConnected) {
      this.body.replaceChildren(this.filters, this.list);
      this.revealed = null;
    }
    for (const row of this.data.rows) {
      const node = this.nodes.get(row.id), status = this.statuses[row.id];
      const text = status ? DECIDED[status.action] : "";
      const looks = [text, !this.passes(row), row.id === this.selected, this.ticked.has(row.id), change(row, status, this.data), Boolean(this.notes[row.id])];
      if (node.looks === looks.join()) continue;
      node.looks = looks.join();
      node.lastChild.replaceChildren(text ? el("span", { class: `tag ${status.action}` }, text) : el("small", { title: row.strength ? row.remarks[0] : null }, row.strength || row.status));
      node.children[5].textContent = node.children[5].title = looks[4];
      node.hidden = looks[1];
      node.classList.toggle("noted", looks[5]);
      node.setAttribute("aria-selected", looks[2]);
      node.querySelector("input").checked = looks[3];
    }
    const node = this.nodes.get(this.selected), list = this.list;
    if (node && this.revealed !== node) {
      this.revealed = node;
      list.setAttribute("aria-activedescendant", node.id);
      // The list alone scrolls, keeping a row in sight on each side, and below the header.
      const top = node.offsetTop - 2 * node.offsetHeight, bottom = node.offsetTop + 2 * node.offsetHeight - list.clientHeight;
      list.scrollTop = Math.min(Math.max(list.scrollTop, bottom), top);
    }
  }
}

export default function ({ parentElement, data, setStateValue }) {
  if (data.courier) return (parentElement.outbox ??= new Outbox(data.work)).hear(data, setStateValue);
  if (!parentElement.desk?.root.isConnected) parentElement.desk = new Desk(parentElement, data.work);
  parentElement.desk.update(data, setStateValue);
}
