// What an expert types in place of the suggested value.

/**
 * A number is a rate among this site's deaths, in percent. A grade, or a percentage after the word
 * "table", is the table's own value.
 * @param {string} text
 * @param {[string, number][]} grades
 * @returns {{ value: number } | { rate: number } | { problem: string }}
 */
export function readTyped(text, grades) {
  const typed = text.replace(/\s/g, "").replace("−", "-").replace(",", ".").toUpperCase();
  const figure = typed.replace(/^TABLE/, "");
  const grade = grades.find(([letter]) => letter === figure);
  if (grade) return { value: grade[1] };
  const share = Number((parseFloat(figure) / 100).toPrecision(12));
  if (!/^(\d+\.?\d*|\.\d+)(E-?\d+)?%?$/.test(figure) || share > 1) {
    const or = grades.length ? ", or a grade" : "";
    return { problem: `That is not a rate. Type a percentage from 0 to 100${or}.` };
  }
  if (figure === typed) return { rate: share };
  // Tables hold 0.3 for 30%, while this box takes percentages, so either could be meant.
  if (figure.endsWith("%")) return { value: share };
  return { problem: "Give the table's value with a % sign, such as table 30%." };
}

/**
 * Not rounded, so that the expert sees how the typed number was read.
 * @param {number} share
 */
export function exactPercent(share) {
  return `${(100 * share).toLocaleString("en", { maximumSignificantDigits: 12 })}%`;
}
