// The right side: one finding's evidence, and the decision on it.

const DECIDED = {
  accept: "✓ accepted", edit: "✎ edited", reject: "✕ rejected", defer: "… deferred", mixed: "◐ by entry",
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

// What an export in grades will hold for a value, and how that sits with the likely range.
function whatIsWritten(row, value, typed, data) {
  const grade = nearestGrade(value, data);
  if (row.whole) {
    const rate = typed ? `to ${percent(value)} over all causes` : "as the chart shows";
    return { text: `Moves every cause's entry, ${rate}${grade ? ", each to its nearest grade" : ""}.` };
  }
  const lead = typed ? `${percent(value)} will be written as` : "Accept writes";
  if (!grade) return { text: `${lead} ${percent(value)}.` };
  const inside = ([, at]) => row.low == null || (at >= row.low && at <= row.high);
  let text = `${lead} ${gradeText(grade)}${grade[1] === row.current ? ", which is no change" : ""}.`;
  if (inside(grade)) return { text, doubt: grade[1] === row.current };
  const within = data.grades.filter(inside);
  text += within.length
    ? ` That is outside the likely range; ${gradeText(within[0])} is within it.`
    : " No grade lies within the likely range; an export in numbers would keep the value.";
  return { text, doubt: true };
}

class Panel {
  constructor(desk) {
    this.desk = desk;
    this.chart = "Across causes";
    const field = (label, more) => el("input", { "aria-label": label, autocomplete: "off", onkeydown: (e) => this.typed(e), ...more });
    this.value = field("Your value", { placeholder: "Your value", oninput: () => this.preview() });
    this.note = field("Note", { placeholder: "Note" });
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
    if (row?.id !== this.row?.id) this.clear();
    this.row = row;
    this.controls.hidden = !row;
    if (!row) return this.evidence.replaceChildren(el("p", {}, "No entry passes these filters."));
    const grade = !row.whole && data.grades.find(([, value]) => value === row.current);
    const figure = (label, value, kind, small) =>
      el("div", {}, el("small", {}, kind && el("i", { class: kind }), label), el("b", {}, percent(value)), small && el("small", {}, small));
    const charts = row.curve.length ? ["Across causes", "Fit"] : ["Across causes"];
    const chart = charts.includes(this.chart) ? this.chart : charts[0];
    const ranged = row.low != null && row.high - row.low < 1;
    const made = status && [DECIDED[status.action], status.action === "edit" && percent(status.value), status.reviewer && `by ${status.reviewer}`, status.note];
    this.evidence.replaceChildren(
      el("h2", { "data-id": row.id, title: `${row.question} [${row.code}]` }, el("span", { class: "question" }, row.question)),
      el("p", { class: "where" },
        row.no && el("span", { class: "tag no" }, "Probability of the answer No"),
        el("span", { class: "cause" }, row.whole ? `All causes (${row.flags} flags)` : row.cause),
        row.code !== row.question && el("code", {}, row.code),
        made && el("span", { class: `tag ${status.action}` }, made.filter(Boolean).join(" · "))),
      el("div", { class: "figures" },
        figure("Current", row.current, "now", grade && `grade ${grade[0]}`),
        figure("Observed", row.observed),
        figure("Suggested", row.suggested, "new", ranged && `${percent(row.low)} to ${percent(row.high)}`),
        charts.length > 1 && tabs(charts, chart, (name) => { this.chart = name; this.desk.draw(); })),
      chart === "Fit" ? misfitCurve(row, data.curveValues) : acrossCauses(row, data.across[row.code] ?? []),
      el("div", { class: "words" }, el("p", {}, row.sentence), el("p", { class: "remarks" }, row.remarks.join(" "))));
    this.accept.disabled = !this.canAccept(row);
    const picks = [["", "Grade"], ...data.grades.map((one) => [one[0], gradeText(one)])];
    if (!this.grades.contains(document.activeElement)) {
      this.grades.replaceChildren(data.grades.length && !row.whole ? dropdown("Pick a grade", picks, "", (letter) => this.picked(letter)) : "");
    }
    this.preview();
  }

  canAccept(row) {
    return row.whole || row.suggested !== row.current;
  }

  clear() {
    this.value.value = this.note.value = "";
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
    const value = typed ? parseValue(typed, desk.data.grades) : row.suggested;
    if (Number.isNaN(value)) {
      this.say(`That is not a probability. Type 0.3 or 30%${desk.data.grades.length ? ", or a grade" : ""}.`, true);
    } else if (!typed && !this.canAccept(row)) {
      this.say("No change is suggested.");
    } else {
      const { text, doubt } = whatIsWritten(row, value, typed, desk.data);
      this.say(text, doubt);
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
      this.preview();
      this.desk.takeFocus();
    }
  }
}
