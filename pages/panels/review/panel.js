// The right side: one finding's evidence, and the decision on it.

const DECIDED = {
  accept: "✓ accepted", edit: "✎ edited", reject: "✕ rejected", defer: "… deferred",
};

const LOWEST = 1e-5;

// The table's value for what was typed, with the rate that it came from. Otherwise, the problem.
function parseTyped(text, row, data) {
  const read = readTyped(text, data.grades);
  return "rate" in read ? { ...read, value: netOfLevel(read.rate, row, data) } : read;
}

// The same as net_of_level in vacore/findings/layers.py. A browser test holds the two together.
function netOfLevel(rate, { current, level }, { highest, floor }) {
  const clip = (value, low, high) => Math.min(Math.max(value, low), high);
  const logOdds = (value, low = floor) => Math.log(1 / (1 / clip(value, low, 1 - floor) - 1));
  const moved = (start) => 1 / (1 + Math.exp(logOdds(level) - logOdds(rate) - start));
  if (rate === level) return current;
  const raised = Math.min(moved(logOdds(current)), rate), lowered = moved(logOdds(current, LOWEST));
  const exact = level === current ? rate : rate > level ? raised : lowered;
  const net = clip(Number(exact.toPrecision(2)), Math.min(current, LOWEST), Math.max(current, highest));
  return rate > level ? Math.max(net, current) : Math.min(net, current);
}

function nearestGrade(value, data) {
  return data.borders.length ? data.grades[data.borders.filter((border) => border > value).length] : null;
}

const asWritten = (value, data) => nearestGrade(value, data)?.[1] ?? value;

// A value as the table has it, such as "A- (20%)". A table of numbers has the percentage alone.
function inTheTable(value, data) {
  const grade = value != null && nearestGrade(value, data);
  return grade ? `${grade[0]} (${percent(grade[1])})` : percent(value);
}

// Such as "B (5%) → A- (20%)": to the decided value, or to the suggested one while there is no decision.
function change(row, status, data) {
  if (row.whole) return "";
  const value = status ? status.value ?? row.current : row.proposed;
  const [old, next] = [row.current, value].map((one) => inTheTable(one, data));
  return old === next ? old : `${old} → ${next}`;
}

// What an export will hold for a value.
function whatIsWritten(row, { value, rate }, isTyped, data) {
  const same = asWritten(value, data) === row.current, grade = nearestGrade(value, data);
  const lead = !isTyped ? "Accept writes" : rate == null ? "This writes" : `A rate of ${exactPercent(rate)} here writes`;
  const what = grade ? `the grade ${inTheTable(value, data)}` : `${(isTyped ? exactPercent : percent)(value)} in the table`;
  return { text: `${lead} ${what}${same ? ", which is no change" : ""}.`, doubt: same };
}

class Panel {
  constructor(desk) {
    this.desk = desk;
    const field = (label, more) => el("input", { "aria-label": label, autocomplete: "off", onkeydown: (e) => this.typed(e), ...more });
    this.value = field("Your value", { placeholder: "Your rate, %", title: "The rate that you would expect here: 30 is 30%. For the table's own value, pick a grade or type: table 30%", oninput: () => this.preview() });
    this.note = field("Note", { placeholder: "Note", onchange: () => this.keepNote() });
    this.grades = el("span", { onkeydown: (event) => this.typed(event) });
    this.written = el("p", { class: "written", "aria-live": "polite" });
    this.evidence = el("div", { class: "evidence" });
    this.accept = button("Accept", () => desk.decide("accept"), { key: "A", kind: "primary" });
    this.controls = el("div", { class: "controls" },
      this.written,
      el("div", { class: "row" }, this.value, this.grades, button("Use my value", () => this.submit(), { key: "E" }), this.note),
      el("div", { class: "row" },
        this.accept,
        button("Reject", () => desk.decide("reject"), { key: "X" }),
        button("Defer", () => desk.decide("defer"), { key: "D" }),
        button("Next", () => desk.move(1), { key: "↓" })));
    this.node = el("section", { class: "panel", "aria-label": "The chosen finding" }, this.evidence, this.controls);
  }

  show(row, status) {
    const data = this.desk.data;
    // A value or a note typed for one finding must never land on the next.
    const moved = row?.id !== this.row?.id;
    if (moved) this.keepNote();
    if (moved) this.value.value = "";
    if (moved || this.note.value === this.keptNote) this.note.value = this.keptNote = this.desk.notes[row?.id] ?? "";
    this.row = row;
    this.controls.hidden = !row;
    if (!row) return this.showNothing(data.scope);
    const figure = (label, text, kind) => el("div", { class: !kind && "change" }, el("small", {}, kind && el("i", { class: kind }), label), el("b", {}, text));
    const charts = [row.sites.length && "Sites", "Causes", row.curve.length && "Fit"].filter(Boolean);
    const chart = charts.includes(this.chart) ? this.chart : charts[0];
    const drawn = { Sites: forestPlot, Causes: acrossCauses, Fit: misfitCurve }[chart];
    const value = status?.value != null && (row.whole ? percent(status.value) : inTheTable(status.value, data));
    const made = status && [DECIDED[status.action], status.whole && "whole question", value, status.reviewer && `by ${status.reviewer}`, this.desk.notes[row.id]];
    // Drawn again only if it differs, so that the row of causes stays where it was scrolled to.
    const looks = JSON.stringify([row.id, data.version, chart, made]);
    if (looks !== this.looks || !this.evidence.querySelector("h2")) this.evidence.replaceChildren(
      el("h2", { "data-id": row.id, title: `${row.question} [${row.code}]` }, el("span", { class: "question" }, row.question)),
      el("p", { class: "where" },
        row.no && el("span", { class: "tag no" }, "Probability of the answer No"),
        el("span", { class: "cause" }, row.cause),
        row.code !== row.question && el("code", {}, row.code),
        row.withdrawn && el("span", { class: "tag" }, "withdrawn"),
        made && el("span", { class: `tag ${status.action}` }, made.filter(Boolean).join(" · "))),
      el("div", { class: "figures" },
        row.level != null && figure("Expected here", percent(row.level), "now"),
        row.observed != null && figure("Seen here", percent(row.observed), "seen"),
        !row.whole && figure(`${data.borders.length ? "Grade" : "Table"}, ${status ? "as decided" : row.withdrawn ? "as it is" : "as suggested"}`, change(row, status, data)),
        charts.length > 1 && tabs(charts, chart, (name) => { this.chart = name; this.desk.draw(); })),
      drawn(row, data),
      el("div", { class: "words" }, el("p", {}, row.sentence), el("p", { class: "remarks" }, row.remarks.join(" "))));
    this.looks = looks;
    this.accept.disabled = !this.canAccept(row);
    this.value.disabled = Boolean(row.whole);
    const picks = [["", "Grade"], ...data.grades.map((one) => [one[0], `${one[0]} (${percent(one[1])})`])];
    if (data.grades.length && !this.grades.firstChild) this.grades.append(dropdown("Pick a grade", picks, "", (letter) => this.picked(letter)));
    this.grades.hidden = Boolean(row.whole);
    this.preview();
  }

  showNothing({ cause, question }) {
    const name = cause && question ? "this entry" : `all entries of this ${cause ? "cause" : "question"}`;
    this.evidence.replaceChildren(
      el("p", {}, cause || question || this.desk.state ? "No entry passes these filters." : "There is nothing to decide here."),
      cause || question ? el("div", { class: "row" }, button(`Show ${name}`, () => { this.desk.state = ""; this.desk.turnTo({ show: "all" }); })) : "");
  }

  canAccept(row) {
    return !row.whole && row.written !== row.current;
  }

  keepNote() {
    if (!this.row || this.note.value === this.keptNote) return;
    this.keptNote = this.note.value;
    this.desk.annotate(this.row.id, this.note.value.trim());
  }

  picked(letter) {
    this.value.value = letter;
    this.preview();
  }

  say(text, doubt) {
    this.written.textContent = text;
    this.written.classList.toggle("doubt", Boolean(doubt));
  }

  preview() {
    const { row, desk } = this, typed = this.value.value.trim();
    const given = typed ? parseTyped(typed, row, desk.data) : { value: row.proposed };
    const picker = this.grades.firstChild;
    if (picker) picker.value = desk.data.grades.some(([letter]) => letter === typed) ? typed : "";
    if (given.problem) {
      this.say(given.problem, true);
    } else if (!typed && !this.canAccept(row)) {
      this.say("No change is suggested.");
    } else {
      const { text, doubt } = whatIsWritten(row, given, typed, desk.data);
      this.say(!typed && row.range ? `${text} The likely range is ${row.range}.` : text, doubt);
    }
  }

  submit() {
    const given = parseTyped(this.value.value, this.row, this.desk.data);
    if (given.problem) this.value.focus();
    else this.desk.decide("edit", given.value, given.rate);
  }

  typed(event) {
    if (event.isComposing || event.repeat) return;
    if (event.key === "Escape" && event.target !== this.note) this.value.value = "";
    if (event.key === "Enter") event.preventDefault(); // or it would open the list of grades
    if (event.key === "Enter" && this.value.value.trim()) this.submit();
    else if (event.key === "Enter" || event.key === "Escape") {
      this.keepNote();
      this.desk.takeFocus();
      this.desk.draw();
    }
  }
}
