// @ts-check
// Follows the manual's links within the visit. Each is written as #topic/section.

/** @param {Element} heading */
function sectionOf(heading) {
  const words = (heading.textContent ?? "").trim().toLowerCase();
  return words.replace(/[^\w -]/g, "").replace(/ /g, "-");
}

/**
 * Goes to the section once the server has sent its topic, or gives up after ten seconds.
 * @param {string} title
 * @param {string} section Empty for the top.
 * @param {number} tries
 */
function reach(title, section, tries = 200) {
  const headings = [...document.querySelectorAll(".st-key-manual :is(h1, h2, h3, h4)")];
  const found = section ? headings.find((one) => sectionOf(one) === section) : headings[0];
  if (found instanceof HTMLElement && headings[0]?.textContent?.trim() === title) {
    found.style.scrollMarginTop = "5rem"; // clear of the menu
    found.tabIndex = -1;
    found.focus({ preventScroll: true });
    // Pictures above it take their room a moment later.
    const watcher = new ResizeObserver(() => found.scrollIntoView());
    watcher.observe(found.closest(".st-key-manual") ?? found);
    setTimeout(() => watcher.disconnect(), 2000);
  } else if (tries) {
    setTimeout(() => reach(title, section, tries - 1), 50);
  }
}

/**
 * @param {{
 *   data: Record<string, string>,
 *   setTriggerValue: (name: string, value: string) => void,
 * }} component `data` has each topic's title.
 */
export default function ({ data, setTriggerValue }) {
  /** @param {MouseEvent} event */
  const follow = (event) => {
    const link = event.target instanceof Element ? event.target.closest(".st-key-manual a") : null;
    const [, topic = "", section = ""] = link?.getAttribute("href")?.match(/^#(.+)\/(.*)$/) ?? [];
    const title = data[topic];
    if (!title) return;
    event.preventDefault();
    setTriggerValue("topic", topic);
    reach(title, section);
  };
  document.addEventListener("click", follow, true);
  return () => document.removeEventListener("click", follow, true);
}
