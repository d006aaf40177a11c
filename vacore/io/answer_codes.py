"""What the codes in an interview file mean."""

import re
from collections import Counter
from collections.abc import Mapping

from vacore.model.names import tidy
from vacore.model.standards import WHO2012, Standard

_CODES = {
    "yes": "y|yes|1|true|t",
    "no": "n|no|0|false|f",
    "missing": ".|-|?|na|n/a|nan|null|#n/a|missing|unknown|dk|don't know|dont know|do not know|"
    "doesn't know|ref|refused|refused to answer|",
}
DEFAULT_READINGS = {code: reading for reading, codes in _CODES.items() for code in codes.split("|")}


def code_of(cell: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(cell).casefold())


def reading_of_empty(counts: Mapping[str, int], standard: Standard | None) -> str:
    """Empty is No in the 2012 convention, which has no code for No, and missing otherwise."""
    if standard and standard is not WHO2012:
        return "missing"
    totals: Counter[str] = Counter()
    for code, count in counts.items():
        totals[DEFAULT_READINGS.get(code, "")] += count
    spells_no_out = totals["no"] > totals["yes"] / 10  # a few stray codes do not count
    marks_missing = standard is WHO2012 and counts.get(".", 0) > 0
    return "missing" if spells_no_out and not marks_missing else "no"


def interva_readings(counts: Mapping[str, int], standard: Standard | None) -> dict[str, str]:
    """The codes that InterVA reads otherwise than people do, in a file written in its own y."""
    if standard is None or "y" not in counts:
        return {}
    if standard is WHO2012:
        return {
            code: "no" for code in counts if code != "y" and DEFAULT_READINGS.get(code) == "yes"
        }
    ignored = [code for code in counts if code not in ("y", "1", "n", "0")]
    return {code: "missing" for code in ignored if DEFAULT_READINGS.get(code) in ("yes", "no")}
