"""The ways to write a sex."""

import re
from collections.abc import Mapping

from vacore.io.interviews.answer_codes import code_of, unaccented

SEX = "id10019"
_WORDS = {
    "male": "m|h|male|man|boy|masculin|homme|masculino|homem|hombre|varon|me|mume|kiume|mwanaume|"
    "mwanamume",
    "female": "f|female|woman|girl|feminin|femme|feminino|femenino|mulher|mujer|ke|mke|kike|"
    "mwanamke",
    "undetermined": "undetermined|indeterminate|ambiguous|intersex|ambiguous/intersex",
}
SEXES = tuple(_WORDS)
_BY_WORD = {word: sex for sex, words in _WORDS.items() for word in words.split("|")}


def stated_code(code: str, reading: str) -> str:
    """A sex's code is kept apart, since 2 may be a woman in that field and No in the others."""
    code = code_of(code)
    return f"{SEX}:{code.removeprefix(f'{SEX}:')}" if reading in SEXES else code


def as_sexes(texts: list[str], stated: Mapping[str, str], stored: Mapping[str, str]) -> list[str]:
    """Each text as the form's own choice, or else unchanged. `stored` is behind value labels."""
    codes = [code_of(text) for text in texts]
    # Beside H for hombre or homem, M is a woman.
    words = _BY_WORD | ({"m": ""} if "h" in codes else {})
    return [
        stated.get(f"{SEX}:{code}")
        or stated.get(f"{SEX}:{stored.get(text, code)}")
        or (code not in stated and words.get(re.sub(r"^\W*\d+\W*", "", unaccented(code))))
        or text
        for text, code in zip(texts, codes, strict=True)
    ]
