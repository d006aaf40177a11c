"""Where a study falls short of what the methods assume."""

from vacore.calibration.blocks import block_warnings
from vacore.calibration.entries import partial_coverage
from vacore.calibration.fractions import fraction_warnings
from vacore.calibration.study import Study
from vacore.errors import InputError
from vacore.objectives import OBJECTIVES


def study_warnings(study: Study) -> list[str]:
    coverage = [
        f"The interviews cover only some {by} groups, so the findings hold for those alone."
        for by in partial_coverage(study)
    ]
    return [*fraction_warnings(study), *coverage, *block_warnings(study.blocks, len(study.columns))]


def require_blocks(study: Study, objective: str) -> None:
    kind = OBJECTIVES[objective]
    if (count := study.blocks.max() + 1) < kind.min_blocks:
        raise InputError(
            f"{study.named_blocks().name}: {kind.title.lower()} needs at least {kind.min_blocks} "
            f"blocks, and the questions in use fall into {count}. Use more blocks."
        )
