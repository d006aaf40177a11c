"""Made-up inputs of any size."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import vacore
from vacore.io.tables.writing import csv_bytes
from vacore.model.grades import FIFTEEN
from vacore.simulation.planting import plant_errors
from vacore.simulation.world import TRUE_CAUSE


def world(questions: int, causes: int) -> vacore.World:
    """Like a real table: mostly low grades, a few telling answers a cause, and uneven fractions."""
    rng = np.random.default_rng(0)
    usual = rng.choice([0.002, 0.005, 0.02, 0.05, 0.2], (questions, 1))
    values = usual * np.exp(rng.normal(0, 0.7, (questions, causes)))
    telling = rng.random(values.shape) < 0.07
    values = FIFTEEN.nearest(
        np.where(telling, rng.choice([0.2, 0.5, 0.8], values.shape), values).clip(0.001, 0.8)
    )
    probbase = vacore.Probbase(
        [f"q{k}" for k in range(questions)], [f"c{j}" for j in range(causes)], values
    )
    fractions = 1 / np.arange(2, causes + 2)
    correlation = 0.3 + 0.7 * np.eye(questions)
    return vacore.World(
        probbase,
        fractions / fractions.sum(),
        np.arange(questions) // 5,
        correlation[None],
        np.zeros(causes, int),
    )


def flawed(world: vacore.World) -> vacore.Probbase:
    values = world.probbase.values
    return world.probbase.with_values(
        plant_errors(values, "gross", values.size // 50, np.random.default_rng(1))
    )


def write_review_files(
    folder: Path, deaths: int, questions: int = 353, causes: int = 61
) -> list[Path]:
    """A probbase with errors and a prior row, and interviews that lack a tenth of the answers."""
    made = world(questions, causes)
    files = [folder / "probbase.csv", folder / "interviews.csv"]
    vacore.write_probbase(replace(flawed(made), prior=made.fractions), files[0])
    drawn = vacore.simulate(made, deaths, missing=0.1).to_frame().drop(columns=TRUE_CAUSE)
    with files[1].open("wb") as out:
        for start in range(0, deaths, 50_000):
            text = csv_bytes(drawn.iloc[start : start + 50_000])
            out.write(text.partition(b"\n")[2] if start else text)
    return files
