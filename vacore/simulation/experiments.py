"""The paper's three simulation studies."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from vacore.algorithms.interva import to_substantive
from vacore.algorithms.oracle import Oracle
from vacore.algorithms.registry import ALGORITHMS, Dependence
from vacore.attribution.dependence import merge_blocks
from vacore.comparison.compare import Part, perturb, share_beating
from vacore.comparison.recover import fit_entries
from vacore.errors import InputError, require_choice
from vacore.findings.search import search
from vacore.model import Blocks, clamp
from vacore.objectives import OBJECTIVES, THE_FIVE, Sample
from vacore.progress import Progress, silent
from vacore.simulation.planting import (
    WRONG,
    blind_ranking,
    detection_curve,
    detection_scores,
    plant_errors,
)
from vacore.simulation.world import World, simulate

Rows = list[tuple[str, str, float]]  # objective, measure, value
EXPERIMENT_ALGORITHMS = ("interva", "naive-bayes", "oracle")
CONDITIONS = ["study", "deaths", "algorithm", "independent_blocks"]


@dataclass(frozen=True, kw_only=True)
class Design:
    studies: Sequence[str] = ("distinguish", "recover", "search")
    sizes: Sequence[int] = (500, 2000, 5000)
    algorithms: Sequence[str] = ("interva",)
    independent_blocks: Sequence[bool] = (True,)
    objectives: Sequence[str] = THE_FIVE
    replicates: int = 3
    seed: int = 0
    blocks: Blocks | None = None  # for the objectives; by default the fine blocks, merged to three
    copies: int = 20  # perturbed tables of each kind, in the first study
    noise: Sequence[float] = (0.01, 0.1)  # the paper gives both, for the first study
    oracle_entries: int = 200  # the oracle has no fast search, so it searches a sample

    def __post_init__(self) -> None:
        choices = {"study": STUDIES, "algorithm": EXPERIMENT_ALGORITHMS, "objective": OBJECTIVES}
        chosen = (self.studies, self.algorithms, self.objectives)
        for (what, known), names in zip(choices.items(), chosen, strict=True):
            for name in names:
                require_choice(what, name, known)
        counts = (self.replicates, self.copies, self.oracle_entries)
        if min(*counts, *map(len, (*chosen, self.sizes, self.independent_blocks))) < 1:
            raise InputError("An experiment needs at least one of everything. Fill in each choice.")


def _distinguish(sample: Sample, q: np.ndarray, design: Design, rng: np.random.Generator) -> Rows:
    """How often a wrong table scores better than the true one."""
    kinds = {"random tables": [clamp(rng.random(q.shape)) for _ in range(design.copies)]}
    for sd, (which, entries) in product(design.noise, {"all": None, "20": 20}.items()):
        kinds[f"sd {sd:g} on {which} entries"] = [
            perturb(q, rng, sd, entries) for _ in range(design.copies)
        ]
    return [
        (objective, f"beaten by {kind}", share)
        for kind, tables in kinds.items()
        for objective, share in share_beating(
            [Part(sample, slice(None))], q, tables, design.objectives
        ).items()
    ]


def _recover(sample: Sample, q: np.ndarray, design: Design, rng: np.random.Generator) -> Rows:
    """The error in 2 to 20 unknown entries, each started from 0.5."""
    eligible = np.argwhere((q > 0.05) & (q < 0.95))
    if not len(eligible):
        raise InputError("The recovery study needs a probbase with entries between 0.05 and 0.95.")
    k, j = rng.permutation(eligible)[: rng.integers(2, 21)].T
    start, common = q.copy(), sample.fractions[j] >= 0.01
    start[k, j] = 0.5
    rows = []
    for name in design.objectives:
        errors = np.abs(fit_entries(OBJECTIVES[name], sample, start, (k, j))[0].q - q)[k, j]
        rows.append((name, "mean absolute error", errors.mean()))
        if common.any():
            rows.append((name, "mean absolute error, causes of 1% or more", errors[common].mean()))
    return rows


def _search(sample: Sample, q: np.ndarray, design: Design, rng: np.random.Generator) -> Rows:
    """How well the distance moved finds errors, when a fifth of the entries have noise."""
    noisy = plant_errors(q, "noise", round(q.size / 5), rng)
    wrong, only = np.abs(noisy - q) > WRONG, np.ones(q.shape, dtype=bool)
    if isinstance(sample.algorithm, Oracle):
        # As many wrong entries as right ones: AUROC does not depend on the mix.
        half = design.oracle_entries // 2
        picked = [rng.permutation(np.flatnonzero(side))[:half] for side in (wrong, ~wrong)]
        only = np.isin(np.arange(q.size), np.concatenate(picked)).reshape(q.shape)
    rankings = {
        name: np.abs(search(OBJECTIVES[name](sample, noisy), only).best - noisy)
        for name in design.objectives
    }
    rankings["ignoring the interviews"] = blind_ranking(noisy)
    subsets = {"AUROC": only, "AUROC, causes of 1% or more": only & (sample.fractions >= 0.01)}
    return [
        (name, measure, detection_scores(detection_curve(wrong[among], ranking[among]))["auroc"])
        for name, ranking in rankings.items()
        for measure, among in subsets.items()
        if among.any()
    ]


STUDIES: dict[str, Callable[[Sample, np.ndarray, Design, np.random.Generator], Rows]] = {
    "distinguish": _distinguish,
    "recover": _recover,
    "search": _search,
}


def _replicate(
    world: World,
    design: Design,
    study: str,
    deaths: int,
    algorithm: str,
    independent: bool,
    replicate: int,
) -> pd.DataFrame:
    # Seeded by the condition, not by the order of work. Algorithms share their draws.
    rng = np.random.default_rng([design.seed, list(STUDIES).index(study), deaths, replicate])
    probbase = world.probbase
    interviews = simulate(
        world, deaths, seed=int(rng.integers(1 << 62)), independent_blocks=independent
    )
    blocks = (
        design.blocks.aligned(probbase.questions)
        if design.blocks
        else merge_blocks(world.fine_blocks, 3)
    )
    plain = Dependence(world.correlations[0], world.fine_blocks, deaths, len(world.fractions))
    model = world.oracle() if algorithm == "oracle" else ALGORITHMS[algorithm].build(plain)
    answers = to_substantive(probbase, interviews.answers.copy(order="F"))
    sample = Sample(answers, np.maximum(world.fractions, 1e-9), blocks, model)
    rows = STUDIES[study](sample, clamp(probbase.values), design, rng)
    labels = (study, deaths, algorithm, independent, replicate)
    return pd.DataFrame(
        [labels + row for row in rows],
        columns=[*CONDITIONS, "replicate", "objective", "measure", "value"],
    )


def run_experiment(
    world: World,
    design: Design,
    *,
    jobs: int = 1,
    dask: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """A row per replicate, objective and measure. `dask` is the address of a Dask scheduler."""
    import joblib

    tasks = list(
        product(
            design.studies,
            design.sizes,
            design.algorithms,
            design.independent_blocks,
            range(design.replicates),
        )
    )
    with ExitStack() as stack:
        if dask:
            stack.enter_context(_dask_client(dask))
            stack.enter_context(joblib.parallel_config(backend="dask"))
        parallel = joblib.Parallel(n_jobs=-1 if dask else jobs, return_as="generator")
        results = []
        progress(0, f"Replicate 1 of {len(tasks)}")
        for result in parallel(joblib.delayed(_replicate)(world, design, *task) for task in tasks):
            results.append(result)
            progress(len(results) / len(tasks), f"{len(results)} of {len(tasks)} replicates done")
    return pd.concat(results, ignore_index=True)


def _dask_client(address: str) -> AbstractContextManager[object]:
    try:
        from distributed import Client

        return Client(address, timeout=10)
    except ImportError:
        raise InputError("Dask is not installed. Install vacore with its 'dask' extra.") from None
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}. Check the address.") from None


def summarise(results: pd.DataFrame) -> pd.DataFrame:
    """Means over the replicates, with their standard errors."""
    values = results.groupby([*CONDITIONS, "objective", "measure"], sort=False)["value"]
    return values.agg(mean="mean", error="sem", replicates="count").reset_index()
