"""Sharing the record of a release merge among the change sets that it delivered."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from sdpm_miner.models.sdpm import Record


def share_out(
    sizes: NDArray[np.int64], records: Mapping[int, Record], deliveries: Sequence[np.ndarray]
) -> dict[int, Record]:
    """The records of the change sets alone, each with its share, by size, of its deliveries'.

    `sizes` and `records` number the change sets first, and then the deliveries.
    """
    count = len(sizes) - len(deliveries)
    shared = {index: record for index, record in records.items() if index < count}
    for index in sorted(records.keys() - shared.keys()):
        delivered = deliveries[index - count]
        # A table may give the lines inspected, so the defects a line are what carries over.
        for each in delivered[sizes[delivered] > 0].tolist():
            size, share = int(sizes[each]), float(sizes[each] / sizes[index])
            shared[each] = _plus(shared.get(each, Record()), records[index], share, size)
    return shared


def _plus(own: Record, whole: Record, share: float, size: int) -> Record:
    def total(name: str, most: float) -> float | None:
        mine, theirs = getattr(own, name), getattr(whole, name)
        if mine is None and theirs is None:
            return None
        return min((mine or 0) + (theirs or 0) * share, most)

    inspection = total("inspection_defects", size)
    test = total("test_defects", size - (inspection or 0))
    estimates = [own.estimated_defects, whole.estimated_defects and whole.estimated_defects * share]
    estimated = max((each for each in estimates if each is not None), default=None)
    if estimated is not None:
        estimated = min(max(estimated, (inspection or 0) + (test or 0)), size)
    return Record(
        inspection, test, estimated, own.by_capture_recapture or whole.by_capture_recapture
    )
