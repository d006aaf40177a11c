"""A visitor's jobs, which double as their cache: the same key never computes twice."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from pages.panels.widgets import alert
from pages.visitor.jobs import Job
from pages.visitor.state import workspace
from vacore.for_pages import Progress, digest

Result = TypeVar("Result")
_KEPT = 3  # results of each kind


def compute(
    title: str, inputs: object, work: Callable[[Progress], Result], start: bool = True
) -> Result | None:
    """The result for these inputs, or None while showing its progress or why there is none.

    `work` runs on a thread, so it must not touch Streamlit or the workspace.
    """
    space, key = workspace(), digest(inputs)
    jobs = space.jobs.setdefault(title, {})
    for other in [job for job in jobs.values() if job.key != key and job.result is None]:
        jobs.pop(other.key).cancel()
    job = jobs.pop(key, None)
    if job is None:
        if not start:
            return None
        job = Job(key, title, space.page, work)
    jobs[key] = job  # most recently used last
    job.page = space.page
    if len(jobs) > _KEPT:
        del jobs[next(iter(jobs))]

    if job.running:
        job.wait(0.8)  # most work is done by then, and never shows a bar
    if job.running:
        _watch(job)
    elif job.result is None:
        alert("error" if job.error else "info", job.error or f"{title} was stopped.")
        if st.button("Start again", key=f"again {title}"):
            jobs[key] = Job(key, title, space.page, work)
            st.rerun()
    return job.result if not job.running else None


@st.fragment(run_every=0.4)
def _watch(job: Job) -> None:
    job.wait()
    if not job.running:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.share, f"{job.title}: {job.step}")
        if st.button("Cancel", key=f"cancel {job.title}"):
            job.cancel()
            st.rerun()


def watch_other_pages() -> None:
    space = workspace()
    for jobs in space.jobs.values():
        for job in jobs.values():
            if job.running and job.page != space.page:
                _watch(job)
