"""The errors that a user can mend."""

from collections.abc import Iterable, Mapping


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the remedy."""


class AmbiguousInputError(InputError):
    """A file with several readings. Pass one of `choices` as the reader's argument `option`."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = dict(choices)


def quote(text: str) -> str:
    """Quote a name for a message, on one line and cut short."""
    text = " ".join(text.split())
    return f"'{text[:60]}...'" if len(text) > 60 else f"'{text}'"


def some(names: Iterable[str], most: int = 5) -> str:
    """List the first few names for a message."""
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + more


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    choices = list(choices)
    if value not in choices:
        raise InputError(f"Unknown {what} {quote(str(value))}. Use one of: {', '.join(choices)}.")
