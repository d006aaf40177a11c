"""The errors that a user can mend."""

import re
from collections.abc import Iterable, Mapping


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the remedy."""


class AmbiguousInputError(InputError):
    """A file with several readings. Pass one of `choices` as the reader's argument `option`."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = dict(choices)


class UnknownCodesError(InputError):
    """Answers that could not be read. `codes` counts those that are safe to show."""

    def __init__(self, message: str, codes: Mapping[str, int] | None = None) -> None:
        super().__init__(message)
        self.codes = dict(codes or {})

    @classmethod
    def joining(cls, errors: "list[UnknownCodesError]") -> "UnknownCodesError":
        """The first one's message, with the codes of all."""
        codes = {code: count for error in errors for code, count in error.codes.items()}
        others = [code for code in codes if code not in errors[0].codes]
        return cls(
            str(errors[0]) + (f" Other columns have {some(others, 12)}." if others else ""), codes
        )


def quote(text: str) -> str:
    """Quote a name for a message, on one line and cut short."""
    text = " ".join(text.split())
    return f"'{text[:60]}...'" if len(text) > 60 else f"'{text}'"


def some(names: Iterable[str], most: int = 5) -> str:
    """List the first few names for a message."""
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + more


def plural(count: int, one: str, many: str = "") -> str:
    """Such as '1 death' or '2,000 deaths'. Give `many` where adding an s will not do."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def without_flags(message: str) -> str:
    """For the pages. Messages name command-line options in brackets, and nowhere else."""
    return re.sub(r" \((?:such as )?--[a-z][^()]*\)", "", message)


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    choices = list(choices)
    if value not in choices:
        raise InputError(f"Unknown {what} {quote(str(value))}. Use one of: {', '.join(choices)}.")


def require_type(value: object, kind: type, maker: str) -> None:
    if not isinstance(value, kind):
        raise InputError(
            f"Expected {kind.__name__}, but got {type(value).__name__}. Make it with "
            f"vacore.{maker}."
        )
