"""How answers go together beyond what the causes explain, and the blocks that this suggests."""

from collections.abc import Iterator

import numpy as np

from vacore.algorithms.answers import Answers
from vacore.model import MISSING
from vacore.notices import Beware, Caution, caution

LARGEST_FINE_BLOCK = 12


def residual_correlation(answers: Answers, posterior: np.ndarray, table: np.ndarray) -> np.ndarray:
    """(s, s), from an (n, r) posterior and the (s, r) table behind it."""
    (yes, no), answered = answers.totals, answers.codes.T != MISSING
    residual = answers.rounded(table) @ answers.rounded(posterior).T
    np.subtract(answers.yes.T, residual, out=residual)
    residual *= answered
    residual -= answers.rounded(residual.sum(axis=1) / np.maximum(yes + no, 1))[:, None]
    residual *= answered
    products = (residual @ residual.T).astype(float)
    spread = np.sqrt(products.diagonal()) + 1e-9
    # In a question with one answer only, what is left is the table's error, not dependence.
    spread[(yes == 0) | (no == 0)] = np.inf
    correlation = products / spread / spread[:, None]
    np.fill_diagonal(correlation, 1)
    return correlation


def fine_blocks(correlation: np.ndarray, at_least: int = 6) -> np.ndarray:
    """(s,) small clusters of related questions, numbered so that neighbours are related too."""
    s = len(correlation)
    largest = min(LARGEST_FINE_BLOCK, max(1, s // at_least))
    # Rounded, so that the order of deaths cannot settle a tie.
    distances = np.triu((1 - np.abs(correlation)).clip(0).round(9), 1)
    members = {k: [[k]] for k in range(s)}  # each cluster's questions, block by block
    formed = {k: (-1.0, k) for k in range(s)}
    for step, (gone, kept, distance) in enumerate(_average_linkage(distances + distances.T)):
        looser, tighter = sorted([gone, kept], key=formed.__getitem__, reverse=True)
        both = members.pop(looser) + members.pop(tighter)
        fits = len(both) == 2 and len(both[0]) + len(both[1]) <= largest
        members[kept], formed[kept] = [both[0] + both[1]] if fits else both, (distance, step)
    blocks = np.zeros(s, dtype=int)
    for number, block in enumerate(members.get(s - 1, [])):
        blocks[block] = number
    return blocks


def _average_linkage(distances: np.ndarray) -> Iterator[tuple[int, int, float]]:
    """Each merger of two clusters, which are named by their last members. Uses up the (s, s) array.

    It follows a chain of nearest neighbours, in place of scipy's `linkage`, whose import takes
    ten times as long as the work.
    """
    sizes, chain = np.ones(len(distances)), list[int]()
    np.fill_diagonal(distances, np.inf)
    for _ in range(len(sizes) - 1):
        chain = chain or [int(np.flatnonzero(sizes)[0])]
        while len(chain) < 2 or distances[chain[-1]].min() < distances[chain[-1], chain[-2]]:
            chain.append(int(distances[chain[-1]].argmin()))
        gone, kept = pair = sorted([chain.pop(), chain.pop()])
        yield gone, kept, distances[gone, kept]
        merged = (sizes[pair, None] * distances[pair]).sum(axis=0) / sizes[pair].sum()
        distances[kept] = distances[:, kept] = merged
        distances[:, gone] = np.inf
        sizes[pair] = 0, sizes[pair].sum()


def merge_blocks(fine: np.ndarray, count: int) -> np.ndarray:
    """(s,) `count` blocks of about equal size, each a run of neighbouring fine blocks."""
    sizes = np.bincount(fine)
    middles = (sizes.cumsum() - sizes / 2) / len(fine)
    return np.unique((middles * count).astype(int)[fine], return_inverse=True)[1]


def block_warnings(blocks: np.ndarray, causes: int) -> list[Caution]:
    sizes = np.bincount(blocks)
    if len(sizes) < 3:
        return [caution(Beware.FEW_BLOCKS, count=len(sizes))]
    if (third := np.sort(sizes)[-3]) < causes:
        return [caution(Beware.SMALL_BLOCKS, size=third, causes=causes)]
    return []
