"""Simulate the example's interviews and plant its errors: `python sample_data/make_example.py`."""

from pathlib import Path

import numpy as np
import pandas as pd

import vacore
from vacore.io.probbases.export import probbase_bytes
from vacore.model import MISSING, NO, YES
from vacore.model.demography import demographic, exclusions
from vacore.model.grades import FIFTEEN

HERE = Path(__file__).resolve().parent
SEED, DEATHS, ERRORS, KNOWN = 2024, 4000, 25, 100
SAME_TOPIC = 0.4  # latent correlation between questions on one topic
LOST = 0.03


def interviews(truth: vacore.Probbase, rng: np.random.Generator) -> pd.DataFrame:
    topics = vacore.read_blocks(HERE / "topics.csv")
    names = list(truth.questions)
    correlation = pd.DataFrame(SAME_TOPIC + (1 - SAME_TOPIC) * np.eye(len(names)), names, names)
    fractions = vacore.read_fractions(HERE / "csmf.csv")
    world = vacore.World.independent(truth).using(fractions, topics, {"all": correlation})
    drawn = vacore.simulate(world, DEATHS, seed=SEED)

    answers = drawn.answers.copy()
    for k, conditions in exclusions(truth).items():  # no pregnant men
        for condition in conditions:
            answers[
                (answers[:, condition.question] == condition.answer) & (answers[:, k] == YES), k
            ] = NO
    answers[(rng.random(answers.shape) < LOST) & ~demographic(truth)] = MISSING
    extras = {
        "site": rng.choice(["Coast", "Highlands", "Town"], DEATHS),
        "reference cause": np.where(rng.random(DEATHS) < 0.25, drawn.extras["true_cause"], ""),
    }
    return vacore.Interviews(names, answers, drawn.ids, pd.DataFrame(extras)).to_frame()


def errors(truth: vacore.Probbase, rng: np.random.Generator) -> pd.DataFrame:
    """Slips to another common grade, at least 0.25 away, in questions other than age and sex."""
    rows = []
    for k in rng.choice(np.flatnonzero(~demographic(truth)), ERRORS, replace=False).tolist():
        j = int(rng.integers(len(truth.causes)))
        right = truth.values[k, j]
        wrong = rng.choice([value for value in (0.02, 0.2, 0.5, 0.8) if abs(value - right) >= 0.25])
        rows.append(
            (truth.questions[k], truth.causes[j], right, wrong, *FIFTEEN.letters([right, wrong]))
        )
    return pd.DataFrame(
        rows, columns=["question", "cause", "true", "planted", "true_grade", "planted_grade"]
    )


def example_files() -> dict[str, str]:
    truth, rng = vacore.read_probbase(HERE / "probbase.csv"), np.random.default_rng(SEED)
    deaths, planted = interviews(truth, rng), errors(truth, rng)
    flawed = truth.with_changes(planted.set_index(["question", "cause"])["planted"].to_dict())
    # The deaths with a reference cause are a random sample, and so is a sample of them.
    labelled = deaths[deaths["reference cause"] != ""].sample(KNOWN, random_state=SEED).sort_index()
    known = labelled[["ID", "reference cause"]].set_axis(["ID", "cause"], axis="columns")
    return {
        "known_causes.csv": known.to_csv(index=False, lineterminator="\n"),
        "interviews.csv": deaths.to_csv(index=False, lineterminator="\n"),
        "planted_errors.csv": planted.to_csv(index=False, lineterminator="\n"),
        "probbase_with_errors.csv": probbase_bytes(flawed, "csv").decode().replace("\r", ""),
    }


if __name__ == "__main__":
    for name, text in example_files().items():
        (HERE / name).write_bytes(text.encode())
