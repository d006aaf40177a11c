"""What the codes in an interview file mean."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

from vacore.model.names import tidy
from vacore.model.who.standards import WHO2012, Standard

_CODES = {
    "yes": "y|yes|1|true|t",
    "no": "n|no|0|false|f",
    "missing": ".|-|?|na|n/a|nan|null|#n/a|missing|unknown|dk|don't know|dont know|do not know|"
    "doesn't know|ref|refused|refused to answer|",
}
DEFAULT_READINGS = {code: reading for reading, codes in _CODES.items() for code in codes.split("|")}

# French, Portuguese, Spanish and Swahili, and more English. Written without accents.
_WORDS = {
    "yes": "oui|vrai|sim|verdadeiro|si|verdadero|ndiyo|ndio|kweli",
    "no": "non|faux|nao|falso|hapana|la|siyo|sio",
    "missing": "not applicable|does not apply|does not know|doesnt know|not known|no answer|"
    "not asked|ne sait pas|ne sais pas|je ne sais pas|sait pas|nsp|inconnu|refus|refuse|"
    "refus de repondre|refuse de repondre|a refuse de repondre|sans objet|non applicable|"
    "nao sabe|nao sei|ns|desconhecido|recusa|recusou|recusou responder|recusou-se a responder|"
    "nao se aplica|nao aplicavel|no sabe|no se|no lo se|ns/nc|ns/nr|desconocido|no aplica|"
    "no responde|no contesta|se nego a responder|rehusa|sijui|hajui|haijulikani|amekataa|"
    "amekataa kujibu|haihusiki",
}
_BY_WORD = {word: reading for reading, words in _WORDS.items() for word in words.split("|")}
_NUMBERED = re.compile(r"[(\[]?(-?\d+)[\s.:=)\]_-]*([^\d\s.:=)\]_-].*)")


@lru_cache(maxsize=1 << 12)
def code_of(cell: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(cell).casefold())


def reading_of(code: str, stated: Mapping[str, str], stored: str | None = None) -> str | None:
    """`stored` is the number behind a value label. What the user stated comes first."""
    for name in (code, stored):
        if name is not None and name in stated:
            return stated[name]
    if known := DEFAULT_READINGS.get(code) or _BY_WORD.get(unaccented(code)):
        return known
    # Such as "2. No". Numbers differ from form to form, so only words have defaults.
    if numbered := _NUMBERED.fullmatch(code):
        return reading_of(numbered[2], stated, numbered[1])
    return None


def unaccented(code: str) -> str:
    letters = unicodedata.normalize("NFKD", code.replace("_", " "))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def reading_of_empty(
    counts: Mapping[str, int], readings: Mapping[str, str], standard: Standard | None
) -> str:
    """Empty is No in the 2012 convention, which has no code for No, and missing otherwise."""
    if standard and standard is not WHO2012:
        return "missing"
    totals: Counter[str] = Counter()
    for code, count in counts.items():
        totals[readings[code]] += count
    spells_no_out = totals["no"] > totals["yes"] / 10  # a few stray codes do not count
    marks_missing = standard is WHO2012 and counts.get(".", 0) > 0
    return "missing" if spells_no_out and not marks_missing else "no"


def interva_readings(readings: Mapping[str, str], standard: Standard | None) -> dict[str, str]:
    """The codes that InterVA reads otherwise than people do, in a file written in its own y."""
    if standard is None or "y" not in readings:
        return {}
    if standard is WHO2012:
        return {
            code: "no" for code, reading in readings.items() if code != "y" and reading == "yes"
        }
    ignored = [code for code in readings if code not in ("y", "1", "n", "0")]
    return {code: "missing" for code in ignored if readings[code] != "missing"}
