"""Self-contained HTML pages: they open offline and ask the network for nothing."""

from datetime import date

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from vacore.calibration.decisions import Decisions
from vacore.calibration.outcome import Outcome, corrected
from vacore.calibration.result import Review, fault_table
from vacore.report import wording
from vacore.version import __version__

MOST_FLAGS = 500


def _render(template: str, **context: object) -> str:
    pages = Environment(
        loader=PackageLoader("vacore.report"), autoescape=True, undefined=StrictUndefined
    )
    pages.filters |= {
        "percent": wording.percent,
        "span": wording.span,
        "graded": wording.graded,
        "named": wording.named,
        "whole": "{:,.0f}".format,
    }
    return pages.get_template(template).render(version=__version__, today=date.today(), **context)


def report_html(
    review: Review,
    decisions: Decisions | None = None,
    outcome: Outcome | None = None,
    *,
    numeric: bool = False,
) -> str:
    decisions, probbase = decisions or Decisions(), review.probbase
    faults = fault_table(review.faults)
    unasked = faults["kind"] == "never asked"
    flags = review.flags.head(MOST_FLAGS)
    strata = review.strata
    return _render(
        "report.html",
        review=review,
        probbase=probbase,
        headline=wording.headline(review),
        settings=wording.settings_in_words(review),
        faults=faults[~unasked].to_dict("records"),
        unasked=faults.loc[unasked, "name"].tolist(),
        questions=review.questions.to_dict("records"),
        flags=flags.assign(decision=decisions.actions(flags)).to_dict("records"),
        fractions=review.fractions.nlargest(15, "in_use").to_dict("records"),
        strata=(strata["status"] == "flagged").groupby(strata["stratum"]).sum().to_dict()
        if len(strata)
        else {},
        log=decisions.log(probbase, corrected(probbase, decisions, numeric)).to_dict("records"),
        outcome=outcome,
        titles=wording.OBJECTIVE_TITLES,
        limits=wording.LIMITS,
    )


def experiment_html(summary: pd.DataFrame) -> str:
    from vacore.report.figures import experiment_figures

    charts = {
        title: figure.to_html(
            full_html=False, include_plotlyjs=i == 0, config={"displaylogo": False}
        )
        for i, (title, figure) in enumerate(experiment_figures(summary).items())
    }
    return _render("experiment.html", charts=charts)
