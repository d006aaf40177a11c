"""The headings that programs give a column of IDs."""

import re
from collections.abc import Sequence

from vacore.errors import InputError, quote
from vacore.io.tables.table import Table
from vacore.model.names import key

ID_HEADINGS = (
    "id", "meta-instanceid", "instanceid", "death_id", "record_id", "va_id", "uuid", "_uuid", "key",
    "sid", "iv5_id",
)  # fmt: skip


def id_heading(headings: Sequence[str]) -> int | None:
    """The position of the likeliest one."""
    keys = [
        re.sub(r".*[-:/._](?=instanceid$)", "meta-", key(text)).replace(" ", "_")
        for text in headings
    ]
    return next((keys.index(name) for name in ID_HEADINGS if name in keys), None)


def no_id_column(table: Table, chosen: str) -> InputError:
    return InputError(
        f"{table.place(len(table.above))}: no column {quote(chosen)} for the IDs. "
        "Check its spelling."
    )
