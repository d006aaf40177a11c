"""How answers go together beyond what the causes explain, and the blocks that this suggests."""

import numpy as np
from scipy.cluster.hierarchy import linkage, to_tree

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
    if s < 2:
        return np.zeros(s, dtype=int)
    # Rounded, so that the order of deaths cannot settle a tie.
    distances = (1 - np.abs(correlation[np.triu_indices(s, 1)])).clip(0).round(9)
    blocks, waiting = np.full(s, -1), [to_tree(linkage(distances, "average"))]
    while waiting:
        if (branch := waiting.pop()).count <= np.clip(s // at_least, 1, LARGEST_FINE_BLOCK):
            blocks[branch.pre_order()] = blocks.max() + 1
        else:
            waiting += [branch.left, branch.right]
    return blocks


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
