// Which keys belong to a field, and which may answer a card.

const ANSWER_KEYS = /^(Digit|Numpad)?[123]$/;
const DOUBLE_TAP = 600; // milliseconds

/**
 * Whether keys pressed here are the field's own, and so are no shortcuts.
 * @param {EventTarget | null} target
 */
export function isField(target) {
  const fields = "input:not([type=checkbox]), textarea, select, [role=dialog], [role=listbox]";
  return target instanceof Element && target.closest(fields) !== null;
}

/**
 * Streamlit's shortcuts fire on every repeat of a key, and an answer brings up the next card. So
 * this stops repeats and double taps before Streamlit hears of them.
 * @returns {() => void} Takes the guard away.
 */
export function guardCards() {
  let answeredAt = -Infinity;

  /** @param {Event} event */
  function stop(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  /** @param {Event} event */
  function answer(event) {
    if (event.timeStamp - answeredAt < DOUBLE_TAP) stop(event);
    answeredAt = event.timeStamp;
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const { key, code, target } = event;
    if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target instanceof HTMLInputElement) {
      // Streamlit sends a field's text when it loses the focus.
      if (["Enter", "Escape"].includes(key) && target.closest(".st-key-card-fields")) {
        stop(event);
        target.blur();
      }
    } else if (event.repeat && !/^(Arrow|Page|Tab)/.test(key)) stop(event);
    else if (ANSWER_KEYS.test(key) || ANSWER_KEYS.test(code)) answer(event);
  }

  /** @param {MouseEvent} event */
  function onClick(event) {
    const { target } = event;
    if (target instanceof Element && target.closest(".st-key-card-answers button")) answer(event);
  }

  const guard = new AbortController();
  window.addEventListener("keydown", onKey, { capture: true, signal: guard.signal });
  window.addEventListener("click", onClick, { capture: true, signal: guard.signal });
  return () => guard.abort();
}
