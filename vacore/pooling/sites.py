"""Lining several sites' projects up against one table, and refusing those that cannot be pooled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vacore.constants import Constants
from vacore.curation.project import Project
from vacore.errors import InputError, quote, require_type, some
from vacore.model import Probbase, clamp
from vacore.model.names import key, positions
from vacore.study.settings import RECOMMENDED


@dataclass(frozen=True, eq=False)
class Sites:
    """Arrays are (sites, s, r), in the order of the table that they are pooled against."""

    names: list[str]
    distances: np.ndarray  # (sites,) of each one's table from its interviews
    is_rounded: np.ndarray  # (sites, 1, 1) whether its counts are
    level: np.ndarray  # what that table and the site's own level expect
    if_right: np.ndarray  # what the site would count if the entry were right
    usual: np.ndarray  # the rate among all its deaths of the same ages
    rate: np.ndarray  # yes over answered
    answered: np.ndarray  # 0 where the site cannot judge the entry
    effective: np.ndarray  # the whole deaths that would give as steady a rate
    rates: np.ndarray  # (sites, s, 2) each question's, by that table and as seen; NaN if unknown
    index: np.ndarray  # of each entry in the site's own review


def named(
    projects: Sequence[Project] | Mapping[str, Project], stems: Sequence[str] = ()
) -> dict[str, Project]:
    """Each by the first kind of name that tells them all apart, such as their files' `stems`."""
    if isinstance(projects, Mapping):
        return dict(projects)
    for project in projects:
        require_type(project, Project, "open_project")
    files = [project.review.interviews_name for project in projects]
    groups = [
        ", ".join(g for names in p.review.settings.only.values() for g in names) for p in projects
    ]
    numbered = [f"{i + 1}. {name}" for i, name in enumerate(stems or files)]
    for names in (groups, stems, files, numbered):
        if len(set(names) - {""}) == len(projects):
            break
    return dict(zip(names, projects, strict=True))


def require_poolable(projects: Mapping[str, Project]) -> None:
    if len(projects) < 2:
        raise InputError("Pooling takes the projects of at least two sites. Add another.")
    for name, project in projects.items():
        require_type(project, Project, "open_project")
        review = project.review
        if not review.has_levels:
            raise InputError(
                f"{name} was saved by an earlier release, which did not measure the questions' "
                "levels. Ask that site to open it with its interviews, review again, and send the "
                "new project. Its decisions are kept."
            )
        if review.is_pooled:
            raise InputError(f"{name} is itself pooled. Give its sites' own projects instead.")
        if review.settings.method != RECOMMENDED:
            raise InputError(
                f"{name} was made with one of the paper's searches, which weigh no evidence. Ask "
                "that site to run the recommended review."
            )
    for (first, ours), (second, theirs) in combinations(projects.items(), 2):
        if _share_deaths(ours, theirs):
            raise InputError(
                f"{first} and {second} were made from the same deaths, which must not count twice. "
                "Leave one of them out."
            )


def _share_deaths(*projects: Project) -> bool:
    """Parts of one file are apart only if some column's groups keep them so."""
    a, b = (project.review for project in projects)
    if a.account.fingerprint == b.account.fingerprint:
        return True
    ours, theirs = (
        {key(by): set(map(key, g)) for by, g in r.settings.only.items()} for r in (a, b)
    )
    apart = any(not ours[by] & theirs[by] for by in ours.keys() & theirs.keys())
    return a.interviews_digest == b.interviews_digest and not apart


def common_table(
    projects: Mapping[str, Project], stated: Probbase | None
) -> tuple[Probbase, list[str]]:
    """The stated table, or else the one that most sites used; and the sites whose table differs."""
    tables = {name: project.review.probbase for name, project in projects.items()}
    contents = [table.values.tobytes() for table in tables.values()]
    table = stated or list(tables.values())[contents.index(max(contents, key=contents.count))]
    table.require_complete()
    differing = [
        name
        for name, own in tables.items()
        if (own.values[np.ix_(*_places(name, own, table))] != table.values).any()
    ]
    return table, differing


def _places(name: str, own: Probbase, table: Probbase) -> tuple[np.ndarray, np.ndarray]:
    """The site's row for each of the table's questions, and its column for each cause."""
    rows, columns = positions(table.questions, own.questions), own.find_causes(table.causes)
    if own.standard != table.standard:
        years = [
            f"WHO {t.standard.year}" if t.standard else "no WHO standard" for t in (own, table)
        ]
        why = f"it follows {years[0]}, and {quote(table.name)} {years[1]}"
    elif (rows < 0).any() or (columns < 0).any():
        lacking = [*np.array(table.questions)[rows < 0], *np.array(table.causes)[columns < 0]]
        why = f"it lacks {some(lacking)}"
    elif own.values.shape != table.values.shape:
        why = f"it has questions or causes that {quote(table.name)} lacks"
    elif (np.array(own.refers_to_no)[rows] != table.refers_to_no).any():
        why = "some of its rows refer to the other answer"
    else:
        return rows, columns
    raise InputError(
        f"{name} is of another questionnaire: {why}. Pool the projects of each questionnaire apart."
    )


def lined_up(projects: Mapping[str, Project], table: Probbase) -> Sites:
    parts = [_site(name, project, table) for name, project in projects.items()]
    distances = np.array([project.review.distance for project in projects.values()])
    is_rounded = np.array([[[project.review.is_blurred]] for project in projects.values()])
    return Sites(list(projects), distances, is_rounded, *map(np.array, zip(*parts, strict=True)))


def _site(name: str, project: Project, table: Probbase) -> tuple[np.ndarray, ...]:
    review, stated = project.review, table.values
    rows, columns = _places(name, review.probbase, table)
    index = rows[:, None] * len(columns) + columns
    own = review.table.part(np.ix_(rows, columns))
    current, level, deaths, answered, yes = (
        own.current,
        own.level,
        own.deaths,
        own.answered,
        own.yes,
    )
    # A few deaths count too, unless a distant table may have lent them to a cause that is absent.
    lent = review.distance * Constants().most_lent(review.account.used)
    judged = own.present | (deaths > lent) & (not review.known_deaths)
    judged &= own.reviewed & ~np.isnan(yes)
    judged &= ~np.isin(stated, (0, 1)) & (current > 0)
    # The site's level is a habit of reporting, which applies to the stated value as to its own.
    raised = 1 - (1 - stated) * (1 - level) / (1 - clamp(current))
    moved = np.where(level > current, raised, stated * level / np.maximum(current, 1e-12))
    level = np.where((stated == current) | (level == current), level + stated - current, moved)
    counted = np.where(np.isnan(yes), 0, answered)
    total = counted.sum(axis=1)
    rates = np.column_stack([(stated * counted).sum(axis=1), np.nansum(yes, axis=1)])
    rates /= np.where(total > 0, total, np.nan)[:, None]
    rate = np.where(judged, yes / np.maximum(answered, 1), level)
    # Projects of earlier releases do not hold the clarity, so each share counts as a whole death.
    clarity = review.fractions.reindex(columns=["clarity"]).fillna(1).to_numpy()[columns, 0]
    answered = np.where(judged, answered, 0)
    effective = answered / clarity.clip(min=0.1) ** review.distance
    # Nor do they hold the next two, so the level and the question's overall rate stand in.
    if_right = level + np.nan_to_num(own.if_right - own.level)
    usual = np.nan_to_num(np.where(np.isnan(own.usual), rates[:, 1:], own.usual))
    return level, if_right, usual, rate, answered, effective, rates, index
