"""Self-contained HTML pages: they open offline and ask the network for nothing."""

from datetime import date
from itertools import compress

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from vacore.curation.decision import ACTIONS
from vacore.curation.decisions import Decisions, accepted_values
from vacore.curation.disclosure import PublicView, public_view
from vacore.curation.export import Export, Plan, prior_changes
from vacore.curation.outcome import Outcome
from vacore.errors import require_type, without_flags
from vacore.findings import sentences
from vacore.findings.result import Review, fault_table
from vacore.notices import FaultKind
from vacore.pooling.pool import disagreements, odd_levels
from vacore.report import wording
from vacore.report.advice import Advice, advise
from vacore.report.reading import describe_account, fault_counts
from vacore.version import __version__

MOST_FINDINGS, MOST_LEVELS = 50, 15


def _render(template: str, **context: object) -> str:
    pages = Environment(
        loader=PackageLoader("vacore.report"),
        autoescape=True,
        undefined=StrictUndefined,
        optimized=False,  # a template is used once, so optimising it costs more than it saves
    )
    pages.filters |= {
        "percent": sentences.percent,
        "span": sentences.span,
        "rate": sentences.rate,
        "plain": sentences.plain,
        "named": sentences.named,
        "without_flags": without_flags,
        "whole": "{:,.0f}".format,
        "share": lambda value: "" if pd.isna(value) else f"{value:.0%}",
        "in_the_table": sentences.in_the_table,
        "brief": sentences.brief,
    }
    return pages.get_template(template).render(version=__version__, today=date.today(), **context)


def report_html(
    review: Review,
    decisions: Decisions | None = None,
    outcome: Outcome | None = None,
    *,
    numeric: bool = False,
) -> str:
    """With an `outcome`, it describes that outcome's export, the prior row included."""
    require_type(review, Review, "review")
    decisions = decisions or Decisions()
    export = outcome.export if outcome else Plan.of_review(review, decisions, numeric).export()
    advice = advise(outcome) if outcome else None
    return _report(public_view(review), decisions, export, outcome and outcome.for_others(), advice)


def _report(
    review: PublicView,
    decisions: Decisions,
    export: Export,
    outcome: Outcome | None,
    advice: Advice | None,
) -> str:
    probbase, lapsed = review.probbase, decisions.lapsed(review)
    answered = review.table.answered[probbase.locate([made.entry for made in lapsed])]
    log = decisions.log(probbase, export.probbase)
    faults = fault_table(review.faults)
    unasked = faults["kind"] == FaultKind.NEVER_ASKED
    findings = decisions.findings(review)
    findings = findings.assign(
        decision=decisions.actions(findings),
        proposed=decisions.values(findings, accepted_values(probbase, findings)),
    )
    shown = findings.head(MOST_FINDINGS)
    return _render(
        "report.html",
        review=review,
        advice=advice,
        probbase=probbase,
        headline=sentences.headline(review, len(review.findings) - len(findings)),
        account=describe_account(review.account),
        sentences=sentences,
        **_of_the_sites(review, shown),
        levels=review.levels.head(MOST_LEVELS).to_dict("records"),
        priors=prior_changes(probbase, export).to_dict("records"),
        settings=wording.settings_in_words(review),
        faults=faults[~unasked].to_dict("records"),
        fault_counts=fault_counts(review.faults),
        unasked=faults.loc[unasked, "name"].tolist(),
        findings=shown.reset_index(names="entry").to_dict("records"),
        finding_count=len(findings),
        actions=findings["decision"]
        .map(wording.DECIDED)
        .fillna("undecided")
        .value_counts()
        .to_dict(),
        fractions=review.fractions.dropna(subset="in_use")
        .nlargest(10, "in_use")
        .to_dict("records"),
        log=log[log["decision"].isin(ACTIONS)].to_dict("records"),
        lapsed=list(compress(lapsed, pd.notna(answered))),
        conflicts=wording.conflicts_in_words(decisions, probbase),
        on_causes=[
            (
                sentences.cause_labels(probbase)[cause],
                wording.decision_in_words(d, probbase),
                d.note,
            )
            for cause, d in decisions.on_causes.items()
        ],
        notes=[
            (wording.subject_of(made, probbase), made.reviewer, made.note)
            for made in decisions.notes.values()
        ],
        export=export,
        outcome=outcome,
        wording=wording,
    )


def _of_the_sites(review: Review, shown: pd.DataFrame) -> dict[str, object]:
    if not review.is_pooled:
        return {"sites": {}, "disagreements": [], "odd_levels": []}
    return {
        "sites": dict(list(review.sites[review.sites["entry"].isin(shown.index)].groupby("entry"))),
        "disagreements": disagreements(review).to_dict("records"),
        "odd_levels": odd_levels(review).to_dict("records"),
    }


def experiment_html(summary: pd.DataFrame) -> str:
    from vacore.report.figures import experiment_figures

    charts = {
        title: figure.to_html(
            full_html=False, include_plotlyjs=i == 0, config={"displaylogo": False}
        )
        for i, (title, figure) in enumerate(experiment_figures(summary).items())
    }
    return _render("experiment.html", charts=charts)
