"""Bringing the contents of older project files up to the present format."""

from typing import Any

import numpy as np
import pandas as pd

from vacore.notices import REASONS, Beware, FaultKind, Reason

FORMAT_VERSION = 5
Contents = tuple[dict[str, Any], dict[str, pd.DataFrame]]


def migrated(about: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Contents:
    """`about` is project.json. Settings and decisions that an older format lacks take defaults."""
    for step in (_from_1, _from_2, _from_3, _from_4)[about["version"] - 1 :]:
        about, tables = step(about, tables)
    return about, tables


def _from_4(about: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Contents:
    """It had no simulation or size. Its findings keep their order, and strong ones stay so."""
    codes = {words: reason.code for reason, words in REASONS.items()}

    def with_new_columns(rows: pd.DataFrame) -> pd.DataFrame:
        if "finding" not in rows:
            return rows
        checks = rows.reindex(columns=["second_opinion", "other_fractions"])
        against = checks.isin(["disagrees", "vanishes"]).sum(axis="columns") + rows["hallmark"]
        against += 2 * (rows["proposed"] < rows["current"]) * (rows["suggested"] > rows["current"])
        z, finding = rows["departure"].abs(), rows["finding"]
        return rows.assign(
            **dict.fromkeys(["if_right", "usual", "size"], np.nan),
            was_weak=(z < 2) | (against > 1),
            status=rows["status"].mask(finding & (rows["status"] != "flagged"), "finding"),
            strength=np.where(
                finding, np.where((z >= 5) & (against == 0), "strong", "moderate"), ""
            ),
            reason_code=rows["reason"].map(codes).fillna(Reason.FAULT.code).astype("str"),
        )

    if len(tables["site_levels"].columns):  # pooled entries had no rate of their own
        entries = tables["entries"]
        tables = tables | {
            "entries": entries.assign(yes=entries["suggested"] * entries["answered"])
        }
    return about, tables | {name: with_new_columns(tables[name]) for name in ("entries", "strata")}


def _from_3(about: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Contents:
    """Its counts were exact."""
    return about | {"is_blurred": False}, tables


def _from_2(about: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Contents:
    """It measured no levels. Its findings were the flags outside its whole questions."""
    entries = tables["entries"]
    present = tables["fractions"].set_index("cause")["present"]
    entries = entries.assign(
        level=entries["current"],
        proposed=entries["suggested"],
        proposed_low=entries["low"],
        proposed_high=entries["high"],
        departure=0.0,
        heeded=0.0,
        present=entries["cause"].map(present).astype(bool),
        finding=(entries["status"] == "flagged") & ~entries["whole_question"],
        worth=entries["impact"],
    )
    unpooled = {"sites": pd.DataFrame(), "site_levels": pd.DataFrame()}
    return about | {"has_levels": False}, tables | {"entries": entries} | unpooled


def _from_1(about: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Contents:
    account, entries = about["account"], tables["entries"]
    counts = {
        FaultKind.IDENTICAL: account["identical"],
        FaultKind.REPEATED_IDS: account["shared_ids"],
    }
    names = {
        f"{axis}s": entries.sort_index()[axis].unique().tolist() for axis in ("question", "cause")
    }
    about = about | {
        "probbase": about["probbase"] | names,
        "faults": [fault | {"count": counts.get(fault["kind"], 1)} for fault in about["faults"]],
        "warnings": [[Beware.OTHER.name, text] for text in about["warnings"]],
        "notes": [],
        "known_deaths": 0,
        "distance": 0,
    }
    unknown = dict.fromkeys(["known_answered", "known_yes"], np.nan)
    fractions = tables["fractions"]
    present = fractions["suggested"] > 0
    # Format 1 measured no row's impact as a whole, so its largest entry's stands in.
    largest, questions = entries.groupby("question")["impact"].max(), tables["questions"]
    return about, tables | {
        "questions": questions.assign(impact=questions["question"].map(largest)),
        "entries": entries.assign(**unknown, hallmark=False),
        "fractions": fractions.assign(low=np.nan, high=np.nan, present=present, counted=np.nan),
    }
