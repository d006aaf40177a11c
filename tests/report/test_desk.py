import vacore
from vacore.report import desk


def test_the_desk_gets_the_notes_on_entries_and_not_those_on_causes(example_review):
    table = example_review.probbase
    on_entry = vacore.decide(
        example_review, [(table.questions[3], table.causes[2])], "defer", note="Ask"
    )
    made = vacore.Decisions().add(
        on_entry + vacore.decide_cause(example_review, table.causes[0], "confirm", "Fine")
    )
    assert desk.notes(example_review, made) == {f"e{3 * len(table.causes) + 2}": "Ask"}
