// Events on their way to the server. Decisions stay in the browser's storage until the server has
// stored them, so that they outlast a dead server, a closed tab or a switch of page.

const LASTING = ["decide", "note", "undo"];
const PATIENCE = 2500; // milliseconds

class Outbox {
  constructor(work) {
    this.prefix = `vacore ${work} `;
    this.client = Math.random().toString(36).slice(2);
    this.count = this.attempts = 0;
    this.received = {};
    this.events = this.keys().flatMap((key) => JSON.parse(localStorage.getItem(key)) ?? []).sort((a, b) => a.time - b.time || a.number - b.number);
  }

  keys() {
    try {
      return Object.keys(localStorage).filter((key) => key.startsWith(this.prefix));
    } catch {
      return []; // the browser allows no storage
    }
  }

  // Those that the server has not seen.
  get pending() {
    return this.events.filter((event) => event.number > (this.received[event.client] ?? 0));
  }

  get unsaved() {
    return this.events.filter((event) => LASTING.includes(event.type));
  }

  // A server that is gone cannot be told from one that is very busy, so the notice fits both.
  get isUnanswered() {
    return this.pending.length > 0 && Date.now() - this.heardAt > 2 * PATIENCE;
  }

  hear({ received, stored }, post) {
    const first = !this.post, kept = (event) => event.number > (stored[event.client] ?? 0);
    Object.assign(this, { received, post, heardAt: Date.now(), events: this.events.filter(kept) });
    for (const key of this.keys()) {
      if (!JSON.parse(localStorage.getItem(key))?.some(kept)) localStorage.removeItem(key);
    }
    if (first && this.pending.length) this.flush();
  }

  send(event) {
    if (!this.pending.length) this.heardAt = Date.now();
    this.events.push({ ...event, client: this.client, number: ++this.count, time: Date.now() });
    try {
      localStorage.setItem(this.prefix + this.client, JSON.stringify(this.unsaved.filter((one) => one.client === this.client)));
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
    this.flush();
  }

  flush() {
    this.sentAt = Date.now();
    this.post("post", { events: this.pending, attempt: `${this.client} ${++this.attempts}` });
  }

  retry() {
    if (this.events.length && Date.now() - (this.sentAt ?? 0) > PATIENCE) this.flush();
  }

  // What to tell the expert, unless the server has it all.
  get notice() {
    const waiting = this.unsaved.filter((event) => this.pending.includes(event)).length;
    if (!this.isUnanswered) return waiting ? { text: "Saving…" } : null;
    const where = this.isKept === false ? "Keep this tab open." : "They are kept in this browser.";
    const unsaved = waiting ? `Not saved yet: ${waiting}. ${where} ` : "";
    return { urgent: true, text: `The app does not answer. ${unsaved}If it has stopped, start it again and resume.` };
  }
}
