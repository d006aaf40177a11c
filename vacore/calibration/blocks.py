"""Learning blocks from the correlation between answers."""

import numpy as np
from scipy.cluster.hierarchy import linkage, to_tree

LARGEST_FINE_BLOCK = 12


def fine_blocks(correlation: np.ndarray, at_least: int = 6) -> np.ndarray:
    """(s,) small clusters of related questions, numbered so that neighbours are related too."""
    s = len(correlation)
    blocks = np.zeros(s, dtype=int)
    if s < 2:
        return blocks
    largest = min(LARGEST_FINE_BLOCK, max(1, s // at_least))
    # Rounded, so that the order of deaths cannot settle a tie.
    distances = (1 - np.abs(correlation[np.triu_indices(s, 1)])).clip(0).round(9)
    waiting, count = [to_tree(linkage(distances, "average"))], 0
    while waiting:
        node = waiting.pop()
        if node.count > largest:
            waiting += [node.left, node.right]
        else:
            blocks[node.pre_order()] = count
            count += 1
    return blocks


def merge_blocks(fine: np.ndarray, count: int) -> np.ndarray:
    """(s,) `count` blocks of about equal size, each a run of neighbouring fine blocks."""
    sizes = np.bincount(fine)
    middles = (sizes.cumsum() - sizes / 2) / len(fine)
    return np.unique((middles * count).astype(int)[fine], return_inverse=True)[1]


def block_warnings(blocks: np.ndarray, causes: int) -> list[str]:
    sizes = np.bincount(blocks)
    guarantee = "The paper's guarantee of a unique best table needs three blocks"
    if len(sizes) < 3:
        return [f"Too few blocks: there are {len(sizes)}. {guarantee}."]
    if (third := np.sort(sizes)[-3]) < causes:
        return [
            f"The blocks are small: the third largest has {third} questions. {guarantee} with "
            f"at least one question per cause ({causes})."
        ]
    return []
