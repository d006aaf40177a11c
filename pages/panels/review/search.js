// A filter with many choices, which are found by words or by code.

/** @typedef {[code: string, name: string, wording?: string]} Choice */

/** @param {string} text */
function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
}

/**
 * Those that hold every word. An exact code or name comes first, and then names that start so.
 * @param {Choice[]} choices
 * @param {string} text
 */
function matching(choices, text) {
  const wanted = folded(text);
  const words = wanted.split(/\s+/);
  /** @param {Choice} choice */
  function rank([code, name]) {
    if (folded(code) === wanted || folded(name) === wanted) return 0;
    return folded(name).startsWith(wanted) ? 1 : 2;
  }
  return choices
    .filter((choice) => words.every((word) => folded(choice.join(" ")).includes(word)))
    .sort((a, b) => rank(a) - rank(b));
}

export class Search {
  node = document.createElement("div");
  box = document.createElement("input");
  list = document.createElement("div");
  /** @type {Choice[]} */
  found = [];
  at = 0;
  code = "";

  /**
   * @param {string} label
   * @param {Choice[]} choices The first has an empty code, and stands for any.
   * @param {(code: string) => void} onChoose
   * @param {() => void} onLeave Takes the focus elsewhere.
   */
  constructor(label, choices, onChoose, onLeave) {
    this.choices = choices;
    this.onChoose = onChoose;
    this.onLeave = onLeave;
    const { node, box, list } = this;
    Object.assign(list, { id: `desk-search-${label}`, tabIndex: -1 });
    Object.assign(box, { placeholder: `Search ${label.toLowerCase()}s`, autocomplete: "off" });
    list.setAttribute("role", "listbox");
    list.setAttribute("aria-label", `${label}s found`);
    box.setAttribute("role", "combobox");
    box.setAttribute("aria-label", label);
    box.setAttribute("aria-controls", list.id);
    box.addEventListener("input", () => this.open(box.value));
    box.addEventListener("keydown", (event) => this.key(event));
    box.addEventListener("click", () => {
      if (!list.hidden) return;
      box.select();
      this.open("");
    });
    box.addEventListener("blur", () => (box.value.trim() ? this.close() : this.choose("")));
    list.addEventListener("mousedown", (event) => event.preventDefault()); // the box keeps the focus
    node.className = "search";
    node.append(box, list);
    this.close();
  }

  /** @param {string} code The choice that is in force. */
  set value(code) {
    if (code === this.code) return;
    this.code = code;
    if (this.list.hidden) this.close();
  }

  /** @param {string} text */
  open(text) {
    this.found = matching(this.choices, text);
    const options = this.found.map(([code, name, wording], at) => {
      const option = document.createElement("div");
      const small = document.createElement("small");
      small.textContent = code === name ? "" : code;
      Object.assign(option, { id: `${this.list.id}-${at}`, title: wording ?? name });
      option.setAttribute("role", "option");
      option.append(name, " ", small);
      option.addEventListener("click", () => {
        this.choose(code);
        this.onLeave();
      });
      return option;
    });
    this.list.replaceChildren(...(options.length ? options : ["Nothing has these words."]));
    this.list.hidden = false;
    this.box.setAttribute("aria-expanded", "true");
    this.point(0);
  }

  close() {
    const chosen = this.choices.find(([code]) => code && code === this.code);
    this.box.value = this.box.title = chosen?.[1] ?? "";
    this.box.setAttribute("aria-expanded", "false");
    this.box.removeAttribute("aria-activedescendant");
    this.list.hidden = true;
    this.list.replaceChildren();
  }

  /** @param {number} at */
  point(at) {
    this.list.children[this.at]?.removeAttribute("aria-selected");
    this.at = Math.max(0, Math.min(this.found.length - 1, at));
    const option = this.list.children[this.at];
    option?.setAttribute("aria-selected", "true");
    option?.scrollIntoView({ block: "nearest" });
    this.box.setAttribute("aria-activedescendant", option?.id ?? "");
  }

  /** @param {string} code */
  choose(code) {
    const isNew = code !== this.code;
    this.code = code;
    this.close();
    if (isNew) this.onChoose(code);
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const { key } = event;
    if (event.isComposing || !["ArrowDown", "ArrowUp", "Enter", "Escape"].includes(key)) return;
    event.preventDefault();
    if (key.startsWith("Arrow")) {
      if (this.list.hidden) this.open("");
      else this.point(this.at + (key === "ArrowDown" ? 1 : -1));
      return;
    }
    if (event.repeat) return;
    if (this.list.hidden) return this.onLeave();
    const pointed = this.found[this.at];
    if (key === "Escape") this.close();
    else if (pointed) this.choose(pointed[0]);
    this.box.select();
  }
}
