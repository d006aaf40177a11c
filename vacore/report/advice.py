"""Whether to use an export: the one message that Results, the report and the command all give."""

from dataclasses import dataclass

from vacore.curation.outcome import Outcome
from vacore.curation.proof import FEWEST
from vacore.curation.running import INSILICO
from vacore.notices import Beware
from vacore.report.wording import UNPROVEN, WHAT_FINDINGS_BUY


@dataclass(frozen=True)
class Advice:
    lead: str  # what to do and why, in one sentence
    more: str = ""  # what else the known causes show, or leave open

    def __str__(self) -> str:
        return f"{self.lead} {self.more}".strip()


def advise(outcome: Outcome) -> Advice:
    """It quotes no count of the sample's causes, since the report holds it too."""
    return _against(outcome) or _otherwise(outcome)


def astray_in_figures(outcome: Outcome) -> list[str]:
    """For the analyst alone."""
    return [
        f"{row.cause_name}: {row.before:.1%} before, {row.after:.1%} with the export, and "
        f"{row.counted:.1%} in the sample."
        for row in outcome.astray.itertuples()
    ]


def _against(outcome: Outcome) -> Advice | None:
    name, proof, kinds = outcome.algorithm, outcome.proof, _kinds(outcome)
    if proof and proof.direction < 0:
        how = "agrees worse with the coder" if proof.by_coder else "is less accurate"
        return Advice(f"Do not use this export: with it, {name} {how}, on {proof.basis}.")
    if kinds & {Beware.KNOWN_UNLIKE, Beware.BLANKS_ALIKE}:
        return Advice(
            "Do not use this export yet: it treats your known causes as a random sample, and they "
            "do not look like one."
        )
    if Beware.UNBALANCED in kinds:
        return Advice(
            f"Do not use this export with {name} until its prior row is refitted, because raised "
            "entries draw deaths to their causes."
        )
    if causes := list(outcome.astray["cause_name"]):
        helps = "Single deaths do get better causes. " if proof and proof.direction > 0 else ""
        return Advice(
            f"Do not use this export yet: it moves {' and '.join(causes)} more than two points "
            "away from both the old figure and your sample's.",
            f"{helps}{_remedy(outcome)}",
        )
    return None


def _remedy(outcome: Outcome) -> str:
    if outcome.export.moves_levels:
        return "Try it without the reporting levels, or code more deaths."
    if outcome.export.balanced and outcome.export.decided.standard:
        return (
            "Look again at any decisions on those deaths, check the prevalences that you stated, "
            "or code more deaths."
        )
    return "Look again at any decisions on those deaths, or code more deaths."


def _otherwise(outcome: Outcome) -> Advice:
    name, proof, export = outcome.algorithm, outcome.proof, outcome.export
    is_far = Beware.FAR_MOVE in _kinds(outcome)
    check = ", but have a physician check the large move first" if is_far else ""
    if proof and proof.direction > 0:
        return Advice(
            f"Use this export with {name}: it is more accurate for single deaths, on "
            f"{proof.basis}{check}."
        )
    more = _on_single_deaths(outcome)
    if export.balanced and outcome.has_sample:
        return Advice(
            f"Use this export for {name}'s cause fractions only: in our tests a random sample of "
            f"known causes usually made them more accurate{check}.",
            more,
        )
    if export.moves_levels and outcome.program == INSILICO:
        return Advice(
            f"Use this export for {name}'s cause fractions, at this site only: in our tests the "
            f"reporting levels usually made them more accurate{check}.",
            more if proof else "",
        )
    if is_far:
        return Advice(
            "Do not publish with this export until a physician has checked it: the cause fractions "
            "move far, and nothing here shows that they move towards the truth.",
            more,
        )
    if proof and 0 < proof.deaths < FEWEST:
        return Advice(
            f"No recommendation yet: that takes at least {FEWEST} known causes, and you have "
            f"{proof.deaths}."
        )
    if not outcome.moved and outcome.moves.empty:
        return Advice(f"This export changes no death's cause in {name}.", more)
    return Advice(
        f"You may use this export with {name}: it holds your decisions, but nothing here shows "
        "that it assigns causes better.",
        more,
    )


def _on_single_deaths(outcome: Outcome) -> str:
    if not (proof := outcome.proof):
        return UNPROVEN if outcome.export.moves_levels else f"{UNPROVEN} {WHAT_FINDINGS_BUY}"
    if proof.obstacle:
        return f"The known causes cannot judge single deaths. {proof.obstacle}"
    return f"For single deaths, {proof.doubt}" if proof.doubt else proof.verdict


def _kinds(outcome: Outcome) -> set[Beware | None]:
    return {getattr(text, "kind", None) for text in outcome.warnings}
