"""ICD-10 codes to the causes of WHO's verbal-autopsy cause lists, by their ranges."""

import re
from functools import cache
from itertools import groupby

UNKNOWN = "9900"  # WHO's "cause of death unknown"
_RANGES = """
0101 A40-A41
0102 J00-J22
0103 B20-B24
0104 A00-A09
0105 B50-B54
0106 B05
0107 A39 G00-G05
0108 A34-A35
0109 A15-A16
0110 A37
0111 A92-A99
0112 A90-A91 A97
0113 U07.1 U07.2
0199 A17-A89 B00-B99
0201 C00-C06
0202 C15-C26
0203 C30-C39
0204 C50
0205 C51-C58
0206 C60-C63
0299 C07-D48
0301 D50-D64
0302 E40-E46
0303 E10-E14
0401 I20-I25
0402 I60-I69
0403 D57
0499 I00-I99
0501 J40-J44
0502 J45-J46
0601 R10
0602 K70-K76
0701 N17-N19
0801 G40-G41
0901 O00
0902 O03-O08
0903 O10-O16
0904 O46 O67 O72
0905 O63-O66
0906 O75.3 O85
0907 O99.0
0908 O71
0999 O01-O99
1001 P05-P07
1002 P20-P22
1003 P23-P25
1004 P36
1005 A33
1006 Q00-Q99
1099 P00-P96
1101 P95
1102 P95
1201 V01-V89
1202 V90-V99
1203 W00-W19
1204 W65-W74
1205 X00-X19
1206 X20-X29
1207 X40-X49
1208 X60-X84
1209 X85-Y09
1210 X30-X39
1299 S00-T99 W20-Y98
9800 D65-N99 R00-R94
9900 R95-R99
"""
# Where the list of 2022 differs. These are looked up first. It gives no cause for the rest of the
# liver diseases, so they count as other non-communicable.
_MOVED_IN_2022 = """
0102 J85
0401 I11.0 I26 I46.1 I46.9 I50.1
0602 K70.2 K70.3 K71.7 K74
9800 K70-K76
0999 O71.2-O71.9
1099 P25
1208 Y87.0
1209 Y87.1
1201 Y85.0
1202 Y85.9
9900 R00-R09 R11-R94
"""
_SPLIT_IN_2022 = {
    "K70": ("0602", "9800"),
    "O71": ("0908", "0999"),
    "I11": ("0401", "0499"),
    "I50": ("0401", "0499"),
}
# In 2022, a transport accident is road traffic only with these last digits.
_TRAFFIC = {
    "V01-V06": "1", "V09": "23", "V10-V29 V39 V49 V59 V69 V79": "456789", "V30-V79": "56789",
    "V80 V87": "0123456789", "V81-V82": "123456789", "V83-V86": "0123", "V89": "23",
}  # fmt: skip
# A digit or a letter, a letter, a digit and one more: ICD-10 never has a letter in second place.
ICD11 = re.compile(r"(?<![a-z\d])[1-9a-z][a-z]\d[\da-z](?:\.[\da-z]{1,2})?(?![a-z\d])")
CODE = re.compile(r"(?<![a-z\d])([a-z]\d\d)(?:[.,]?(\d)[\dx]{0,2}|\.[x-])?(?![a-z\d])")


def _place(letter_and_digits: str) -> int:
    return 100 * ord(letter_and_digits[0].lower()) + int(letter_and_digits[1:3])


def _span(text: str) -> range:
    """In tenths of a category, so that O75.3 has a place."""
    first, _, last = text.partition("-")
    start = 10 * _place(first) + int(first[4:] or 0)
    last = last or first
    return range(start, 10 * _place(last) + int(last[4:] or 9) + 1)


def _spans(ranges: str) -> list[tuple[str, range]]:
    lines = map(str.split, ranges.strip().splitlines())
    return [(number, _span(text)) for number, *texts in lines for text in texts]


_SPANS, _SPANS_2022 = _spans(_RANGES), _spans(_MOVED_IN_2022)
_ON_THE_ROAD = {
    place
    for texts, digits in _TRAFFIC.items()
    for text in texts.split()
    for place in _span(text)
    if str(place % 10) in digits
}


def causes_of(category: str, digit: str = "", last: str = "", year: str = "2016") -> set[str]:
    """WHO numbers for a code, or a range up to the category `last`. The narrowest range decides.

    A code with no last digit is read as the unspecified one, .9, unless that digit decides it.
    """
    places = range(10 * _place(category) + int(digit or 9), 10 * _place(last or category) + 10, 10)
    found = set()
    for place in places:
        holding = [(len(span), number) for number, span in _SPANS if place in span]
        if year == "2022":
            holding = [(len(span), n) for n, span in _SPANS_2022 if place in span] or holding
            if place in _span("V01-V89"):
                sides = [place in _ON_THE_ROAD] if digit else [True, False]
                holding = [(0, "1201" if on_the_road else "1202") for on_the_road in sides]
            elif not digit and category.upper() in _SPLIT_IN_2022:
                holding = [(0, number) for number in _SPLIT_IN_2022[category.upper()]]
        found |= {number for size, number in holding if size == min(holding)[0]}
    return found


@cache
def _owners(year: str) -> dict[int, set[str]]:
    """The WHO numbers of each place. Road traffic in 2022 also depends on the last digit."""
    found: dict[int, set[str]] = {}
    for spans in (_SPANS, _SPANS_2022 if year == "2022" else []):
        sizes: dict[int, int] = {}
        for number, span in sorted(spans, key=lambda pair: -len(pair[1])):
            for place in span:
                found[place] = (
                    found[place] | {number} if sizes.get(place) == len(span) else {number}
                )
                sizes[place] = len(span)
    return found


def ranges_in_words(numbers: set[str], year: str) -> str:
    """The codes that `causes_of` reads as these causes, such as "A39; G00-G05"."""
    places = sorted(place for place, owners in _owners(year).items() if owners & numbers)
    runs = [list(run) for _, run in groupby(enumerate(places), lambda pair: pair[1] - pair[0])]
    words = []
    for first, last in ((run[0][1], run[-1][1]) for run in runs):
        is_part = first // 10 == last // 10 and last - first < 9
        ends = [
            _code(first, first % 10 == 0 and not is_part),
            _code(last, last % 10 == 9 and not is_part),
        ]
        words.append("-".join(dict.fromkeys(ends)))
    told = "; ".join(words)
    if year == "2022" and "1201" in numbers:
        return told.replace("V89", "V89 in traffic")
    return f"V01-V89 not in traffic; {told}" if year == "2022" and "1202" in numbers else told


def _code(place: int, is_whole: bool) -> str:
    category = f"{chr(place // 1000).upper()}{place // 10 % 100:02}"
    return category if is_whole else f"{category}.{place % 10}"
