"""Taking in a probbase, interviews or a project. A refusal leaves what was loaded as it was."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import vacore
from pages.visitor.autosave import Saved, path_for
from pages.visitor.inputs import Reading
from pages.visitor.state import Workspace
from vacore.for_pages import Source, UnknownCodesError, Upload, match_questions, standard

_APP = Path(__file__).resolve().parents[2]
EXAMPLE, DOCS = _APP / "sample_data", _APP / "docs"
EXAMPLE_PREFIX = "example "
_ONE_AT_A_TIME = threading.Lock()  # across visitors: reading takes several times the file's size


def _example(name: str) -> Reading:
    return Reading((Upload(EXAMPLE_PREFIX + name, (EXAMPLE / name).read_bytes()),))


def load_example(space: Workspace) -> None:
    space.leave_pool()
    table, deaths = _example("probbase_with_errors.csv"), _example("interviews.csv")
    _adopt(space, {"probbase": table, "interviews": deaths}, asked=False)


def has_own_files(space: Workspace) -> bool:
    names = [file.name for file in (space.probbase, space.interviews) if file]
    return any(not name.startswith(EXAMPLE_PREFIX) for name in names)


def is_example(space: Workspace) -> bool:
    return bool(space.interviews and space.interviews.name == f"{EXAMPLE_PREFIX}interviews.csv")


def example_known_causes() -> vacore.KnownCauses:
    return vacore.read_known_causes(_example("known_causes.csv").uploads[0])


def offer(space: Workspace, role: str, uploads: list[Upload], adding: bool) -> None:
    """New files replace the old, unless they are interviews to add to those that are loaded."""
    reading = Reading(tuple(uploads))
    if role == "interviews" and adding and (earlier := space.readings.get(role)):
        reading = Reading((*earlier.uploads, *uploads), earlier.options)
    load(space, **{role: reading})


def load(space: Workspace, **offered: Reading) -> None:
    """Offer a `probbase`, `interviews` or both.

    A file that was refused for not matching the other is tried again beside a new partner, so
    that a pair can be replaced one file at a time.
    """
    space.leave_pool()
    waiting = {role: reading for role, (reading, _) in space.refused.items() if role not in offered}
    if waiting:
        with suppress(vacore.InputError):
            _adopt(space, waiting | offered)
            return
    try:
        _adopt(space, offered)
    except vacore.InputError as error:
        if not isinstance(error, UnknownCodesError) and _adopt_without_the_example(space, offered):
            return
        is_question = isinstance(error, UnknownCodesError | vacore.AmbiguousInputError)
        loaded = {role: reading.uploads for role, reading in space.readings.items()}
        if not is_question and all(loaded.get(role) == r.uploads for role, r in offered.items()):
            space.refuse(error)  # the files are in use already, and only an option was wrong
            return
        space.refused |= {role: (reading, error) for role, reading in offered.items()}
        space.generation += 1


def _adopt_without_the_example(space: Workspace, offered: dict[str, Reading]) -> bool:
    """A visitor's first file need not match the example's other one, which then makes way."""
    others = [reading for role, reading in space.readings.items() if role not in offered]
    if not others or not others[0].uploads[0].name.startswith(EXAMPLE_PREFIX):
        return False
    try:
        _adopt(space, offered, alone=True)
    except vacore.InputError:
        return False
    return True


def _adopt(
    space: Workspace, offered: dict[str, Reading], alone: bool = False, asked: bool = True
) -> None:
    """`asked`: the visitor chose these files, and need not be told that they replace others."""
    probbase, interviews = (None, None) if alone else (space.probbase, space.interviews)
    readings = offered if alone else space.readings | offered
    with _ONE_AT_A_TIME:
        if reading := offered.get("interviews"):
            interviews = vacore.read_interviews(reading.uploads, **reading.options)
        # New interviews may show that a plain table is the other way round.
        if reading := readings.get("probbase"):
            options = dict(reading.options)
            names = options.pop("causetext", None)
            questions = interviews.questions if interviews else ()
            probbase = vacore.read_probbase(reading.uploads[0], asked=questions, **options)
            if names:
                probbase = probbase.with_cause_names(vacore.read_cause_names(names))
    if probbase and interviews:
        match_questions(probbase, interviews)
    replaced = list(offered) if asked else []
    if not has_own_files(space):
        replaced = ["probbase", "interviews"]
    space.use_files(probbase, interviews, readings, *replaced)
    for role in offered:
        space.refused.pop(role, None)


def reread(space: Workspace, role: str, reading: Reading, **options: Any) -> None:
    load(space, **{role: Reading(reading.uploads, reading.options | options)})


def open_project(space: Workspace, source: Source) -> None:
    with _ONE_AT_A_TIME:
        project = vacore.open_project(source)
    space.open(project)
    if space.interviews is None and not project.review.is_pooled:
        example, notice = _example("interviews.csv"), space.notice
        if project.was_made_from(interviews := vacore.read_interviews(example.uploads)):
            space.use_files(space.probbase, interviews, {"interviews": example})
            space.notice = notice


def resume(space: Workspace, saved: Saved) -> None:
    open_project(space, saved.path)
    if not space.study.problem and saved.path != path_for(space.study.key):
        saved.path.unlink(missing_ok=True)


def load_standard(space: Workspace, year: str) -> None:
    """This alone uses the network."""
    path = standard.download(year)
    load(space, probbase=Reading((Upload(path.name, path.read_bytes()),)))


def example_sites() -> dict[str, vacore.Summary]:
    """Each of the example's sites, reviewed alone."""
    table = vacore.read_probbase(_example("probbase_with_errors.csv").uploads[0])
    deaths = vacore.read_interviews(_example("interviews.csv").uploads)
    return {
        site: vacore.summarise(table, deaths, site, vacore.Settings(only={"site": [site]}))
        for site in sorted(deaths.extras["site"].unique())
    }
