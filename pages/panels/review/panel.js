// The right side: one finding's evidence, and the decision on it.

const DECIDED = {
  accept: "✓ accepted", edit: "✎ edited", reject: "✕ rejected", defer: "… deferred",
};

// A number from 0 to 1, a percentage or a grade; NaN for anything else.
function parseValue(text, grades) {
  const typed = text.replace(/\s/g, "").replace("−", "-").replace(",", ".").toUpperCase();
  const grade = grades.find(([letter]) => letter === typed);
  if (grade) return grade[1];
  if (!/^(\d+\.?\d*|\.\d+)(E-?\d+)?%?$/.test(typed)) return NaN;
  const value = Number((parseFloat(typed) / (typed.endsWith("%") ? 100 : 1)).toPrecision(12));
  return value <= 1 ? value : NaN;
}

function nearestGrade(value, data) {
  return data.borders.length ? data.grades[data.borders.filter((border) => border > value).length] : null;
}

const gradeText = ([letter, value]) => `${percent(value)} (${letter})`;

const asWritten = (value, data) => nearestGrade(value, data)?.[1] ?? value;

// What an export will hold for a value.
function whatIsWritten(row, value, typed, data) {
  const grade = nearestGrade(value, data), same = asWritten(value, data) === row.current;
  const lead = typed ? `${percent(value)} will be written as` : "Accept writes";
  return { text: `${lead} ${grade ? gradeText(grade) : percent(value)}${same ? ", which is no change" : ""}.`, doubt: same };
}

class Panel {
  constructor(desk) {
    this.desk = desk;
    this.drafts = new Map(); // notes on rows that have no decision yet
    const field = (label, more) => el("input", { "aria-label": label, autocomplete: "off", onkeydown: (e) => this.typed(e), ...more });
    this.value = field("Your value", { placeholder: "Your value", oninput: () => this.preview() });
    this.note = field("Note", { placeholder: "Note", onchange: () => this.keepNote() });
    this.grades = el("span");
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
    if (moved || document.activeElement !== this.note) this.note.value = status ? status.note : this.drafts.get(row?.id) ?? "";
    this.row = row;
    this.controls.hidden = !row;
    if (!row) return this.evidence.replaceChildren(el("p", {}, data.scope.cause || data.scope.question || this.desk.state ? "No entry passes these filters." : "There is nothing to decide here."));
    const gradeOf = (value) => data.grades.find((grade) => grade[1] === value)?.[0];
    const figure = (label, value, kind, small) =>
      value != null && el("div", {}, el("small", {}, kind && el("i", { class: kind }), label), el("b", {}, percent(value)), small && el("small", {}, small));
    const charts = [row.sites.length && "Sites", "Causes", row.curve.length && "Fit"].filter(Boolean);
    const chart = charts.includes(this.chart) ? this.chart : charts[0];
    const drawn = { Sites: forestPlot, Causes: acrossCauses, Fit: misfitCurve }[chart];
    const value = status?.value != null && (row.whole ? percent(status.value) : percent(asWritten(status.value, data)));
    const made = status && [DECIDED[status.action], status.whole && "whole question", value, status.reviewer && `by ${status.reviewer}`, status.note];
    // Drawn again only if it differs, so that the row of causes stays where it was scrolled to.
    const looks = JSON.stringify([row.id, data.version, chart, made]);
    if (looks !== this.looks || !this.evidence.querySelector("h2")) this.evidence.replaceChildren(
      el("h2", { "data-id": row.id, title: `${row.question} [${row.code}]` }, el("span", { class: "question" }, row.question)),
      el("p", { class: "where" },
        row.no && el("span", { class: "tag no" }, "Probability of the answer No"),
        el("span", { class: "cause" }, row.cause),
        row.code !== row.question && el("code", {}, row.code),
        made && el("span", { class: `tag ${status.action}` }, made.filter(Boolean).join(" · "))),
      el("div", { class: "figures" },
        figure("Current", row.current, "now", gradeOf(row.current)),
        percent(row.level) !== percent(row.current) && figure("With the level", row.level),
        figure("Seen here", row.observed, "seen"),
        this.canAccept(row) && figure("Accept writes", row.written, "new", gradeOf(row.written)),
        charts.length > 1 && tabs(charts, chart, (name) => { this.chart = name; this.desk.draw(); })),
      drawn(row, data),
      el("div", { class: "words" }, el("p", {}, row.sentence), el("p", { class: "remarks" }, row.remarks.join(" "))));
    this.looks = looks;
    this.accept.disabled = !this.canAccept(row);
    this.value.disabled = Boolean(row.whole);
    const picks = [["", "Grade"], ...data.grades.map((one) => [one[0], gradeText(one)])];
    if (!this.grades.contains(document.activeElement)) {
      this.grades.replaceChildren(data.grades.length && !row.whole ? dropdown("Pick a grade", picks, "", (letter) => this.picked(letter)) : "");
    }
    this.preview();
  }

  canAccept(row) {
    return !row.whole && row.written !== row.current;
  }

  keepNote() {
    const id = this.row?.id, status = this.desk.statuses[id], note = this.note.value;
    if (id && !status) this.drafts.set(id, note);
    else if (id && note.trim() !== status.note.trim()) this.desk.annotate(id, note);
  }

  clear(decided) {
    for (const row of decided) this.drafts.delete(row.id);
    this.row = null;
  }

  picked(letter) {
    this.value.value = letter;
    this.value.focus();
    this.preview();
  }

  say(text, doubt) {
    this.written.textContent = text;
    this.written.classList.toggle("doubt", Boolean(doubt));
  }

  preview() {
    const { row, desk } = this, typed = this.value.value.trim();
    const value = typed ? parseValue(typed, desk.data.grades) : row.proposed;
    if (Number.isNaN(value)) {
      this.say(`That is not a probability. Type 0.3 or 30%${desk.data.grades.length ? ", or a grade" : ""}.`, true);
    } else if (!typed && !this.canAccept(row)) {
      this.say("No change is suggested.");
    } else {
      const { text, doubt } = whatIsWritten(row, value, typed, desk.data);
      this.say(!typed && row.range ? `${text} The likely range is ${row.range}.` : text, doubt);
    }
  }

  submit() {
    const value = parseValue(this.value.value, this.desk.data.grades);
    if (Number.isNaN(value)) this.value.focus();
    else this.desk.decide("edit", value);
  }

  typed(event) {
    if (event.isComposing || event.repeat) return;
    if (event.key === "Escape" && event.target === this.value) this.value.value = "";
    if (event.key === "Enter" && this.value.value.trim()) this.submit();
    else if (event.key === "Enter" || event.key === "Escape") {
      this.keepNote();
      this.desk.takeFocus();
      this.desk.draw();
    }
  }
}
