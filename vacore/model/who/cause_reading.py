"""Causes as people write them: ICD-10 codes, WHO's numbers, official names and usual synonyms.

Nothing is matched for being merely similar, and what could mean several things is asked about.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from vacore.model.names import key
from vacore.model.who import icd10
from vacore.model.who.cause_names import NUMBERS, group_members, names_of, who_number
from vacore.model.who.synonyms import AMBIGUOUS, SYNONYMS

SYNONYM = "a usual synonym, from a model-written list"
# Older tables merge the first of these causes into the second.
_MERGED = {"0206": "0205", "1005": "0108", "0112": "0111"}
_NUMBER = re.compile(
    r"(?<![\w.])(?:vas?[- ]?)?(?:(\d\d?)[.,](\d+)|(9[89])|(\d\d)(\d\d))(?!\w|[./-]\d+[./-])"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = re.compile(rf"(?:\d{{4}}-(\d\d)-(\d\d)(?: 00:00:00)?|(\d\d?)[-. ]+({'|'.join(_MONTHS)}))")
_EITHER = re.compile(r"\s*(?:[/|;&+]|\bor\b)\s*")
_SPELLINGS = {"ae": "e", "oe": "e", "our": "or"}  # British and American alike


@dataclass(frozen=True)
class Reading:
    numbers: frozenset[str] = frozenset()  # the death may be of any of these WHO causes
    how: str = ""
    choices: frozenset[str] = frozenset()  # where it must be asked, the causes that it could mean


def _words(text: str) -> str:
    undotted = re.sub(r"\b([a-z])\.(?=[a-z]\b)", r"\1", key(text))  # C.V.A.
    words = " ".join(re.findall(r"[^\W_]+", undotted))
    words = re.sub(r"\b(?:carcinoma|ca|neoplasms?|malignancy)\b", "cancer", words)
    words = re.sub(r"^cancer (?:of )?(?:the )?(.+)", r"\1 cancer", words)
    return re.sub("|".join(_SPELLINGS), lambda found: _SPELLINGS[found[0]], words)


def _listed(text: str) -> dict[str, frozenset[str]]:
    lines = (line.partition(":") for line in text.replace("\n  ", " ").strip().splitlines())
    return {
        _words(name): frozenset(numbers.split())
        for numbers, _, names in lines
        for name in names.split(",")
    }


_OFFICIAL = {_words(name): frozenset([number]) for number in NUMBERS for name in names_of(number)}
_SYNONYMS, _AMBIGUOUS = _listed(SYNONYMS), _listed(AMBIGUOUS)


@lru_cache(maxsize=1 << 12)
def read_cause(label: str, year: str = "2016") -> Reading:
    """ICD-10 codes follow WHO's cause list of that year."""
    text = key(label)
    if date := _DATE.fullmatch(text):  # a spreadsheet made a date of it, in some order
        a, b = (
            (date[1], date[2])
            if date[1]
            else (date[3].zfill(2), f"{_MONTHS.index(date[4]) + 1:02}")
        )
        return Reading(choices=frozenset({a + b, b + a} & set(NUMBERS)))
    if (named := _by_name(text)) != Reading():
        return named
    if icd10.ICD11.search(text):  # WHO's manuals give no ranges of it, but a name may stand beside
        return _by_name(icd10.ICD11.sub(" ", re.sub(r"icd[- ]?11", "", text)).strip(" -:,()[]"))
    if (coded := _by_code(text, year)) != Reading():
        return coded
    # Such as "Stroke (CVA)", whose parts must agree, or "HIV / PTB", which may be either.
    if glossed := re.fullmatch(r"([^()]+)\(([^()]+)\)", text):
        first, second = (read_cause(part, year) for part in glossed.groups())
        both = first.numbers & second.numbers
        return (
            Reading(both, second.how) if both else Reading(choices=first.numbers | second.numbers)
        )
    if len(parts := _EITHER.split(text)) > 1:
        readings = [read_cause(part, year) for part in parts]
        numbers = frozenset().union(*(one.numbers | one.choices for one in readings))
        if all(one.numbers for one in readings):
            return Reading(numbers, "any of several causes")
        return Reading(choices=numbers)
    return Reading()


def _by_name(text: str) -> Reading:
    words = _words(text)
    if re.search(r"\bhiv ?-(ve)?$", text):  # negative, whatever is left without its sign
        return Reading()
    if text.startswith("b_") and (number := who_number(text)):
        return Reading(frozenset([number]), "InterVA's code")
    if words in _OFFICIAL:
        return Reading(_OFFICIAL[words], "its official name")
    if members := group_members(text):
        return Reading(frozenset(members), "a group of causes")
    turned = _words(" ".join(reversed(text.split(",", 1))))  # Malaria, severe
    if numbers := _SYNONYMS.get(words) or _SYNONYMS.get(turned) or _OFFICIAL.get(turned):
        return Reading(numbers, SYNONYM)
    return Reading(choices=_AMBIGUOUS.get(words, frozenset()))


def _by_code(text: str, year: str) -> Reading:
    """Codes before or after a name. Where the name means another cause, it is asked about."""
    text = re.sub(r"^icd[- ]?(?:10)?\W+", "", text)
    if spanned := re.match(r"([a-z]\d\d) ?- ?([a-z]\d\d)\b", text):
        found, how = [icd10.causes_of(spanned[1], last=spanned[2], year=year)], "ICD-10 codes"
        rest = text[spanned.end() :]
    elif re.search(r"(?<![a-z\d])b12\W*def|vit\w*\W*b12", text):  # a vitamin, and no code
        return Reading()
    elif codes := icd10.CODE.findall(text):
        found, how = (
            [icd10.causes_of(code, digit, year=year) for code, digit in codes],
            "an ICD-10 code",
        )
        rest = icd10.CODE.sub(" ", text)
    else:
        found, how = [_who_number(*parts) for parts in _NUMBER.findall(text)], "WHO's number"
        rest = _NUMBER.sub(" ", text)
    if not found or not all(found):
        return Reading()
    numbers, rest = frozenset().union(*found), _EITHER.sub(" ", rest).strip(" -:,()[]*†")
    named = _by_name(rest) if rest else Reading()
    meant = named.numbers | {_MERGED.get(number, number) for number in named.numbers}
    if meant and not meant & (numbers | {_MERGED.get(number, number) for number in numbers}):
        return Reading(choices=numbers | named.numbers)
    leads = icd10.CODE.match(text) or _NUMBER.match(text) or text.endswith((")", "]"))
    return Reading(numbers, how) if leads or meant else Reading()


def _who_number(chapter: str, decimals: str, whole: str, start: str, end: str) -> set[str]:
    """A spreadsheet makes 1.03 of 01.03, 12.1 of 12.10 and at times 1.0300000001 of either."""
    hundredths = float(f"{chapter or whole or start}.{decimals or end or 0}") * 100
    number = f"{round(hundredths):04}"
    return {number} & {*NUMBERS, icd10.UNKNOWN} if abs(hundredths - int(number)) < 1e-3 else set()


def among_causes(numbers: frozenset[str], own: list[str | None]) -> list[int]:
    """The positions, among a table's `own` WHO numbers, of the causes that cover these."""
    wanted = {number if number in own else _MERGED.get(number) for number in numbers} - {None}
    return [j for j, number in enumerate(own) if number in wanted]
