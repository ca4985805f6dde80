"""Samples of trajectories, taken in any order and given back vehicle by vehicle. Large sets wait on disk."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from solver import limits
from solver.errors import ScenarioError

SAMPLE = np.dtype([("time", "f8"), ("x", "f8"), ("y", "f8"), ("vehicle", "i4"), ("type", "i2")])
_BUCKETS = 256
_BYTES_IN_MEMORY = 16_000_000
_BATCH = 250_000  # samples


class Samples:
    """All samples of a vehicle go to one bucket, so a few buckets at a time can be sorted in memory."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115 (it lives as long as this does)
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._blocks: list[Any] = []  # for each, where its buckets begin, in samples from the start of the file
        self._per_vehicle = np.zeros(0, int)
        self.count = 0

    def add(self, block: Any) -> None:
        """`block` is an array of SAMPLE."""
        counts = np.bincount(block["vehicle"], minlength=len(self._per_vehicle))
        counts[: len(self._per_vehicle)] += self._per_vehicle
        self._per_vehicle = counts
        if counts.max(initial=0) > limits.SAMPLES_OF_A_VEHICLE:
            raise ScenarioError(f"one vehicle has more than the limit of {limits.SAMPLES_OF_A_VEHICLE:,} samples")
        if self.count + len(block) > limits.TRAJECTORY_SAMPLES:
            raise ScenarioError(f"it has more than the limit of {limits.TRAJECTORY_SAMPLES:,} samples")
        bucket = (block["vehicle"] % _BUCKETS).astype(np.uint8)
        try:
            self._file.write(block.take(np.argsort(bucket, kind="stable")).tobytes())
            self._file.flush()
        except OSError as error:
            raise ScenarioError(f"its samples cannot be kept in {tempfile.gettempdir()}: {error.strerror}") from None
        self._blocks.append(self.count + np.append(0, np.cumsum(np.bincount(bucket, minlength=_BUCKETS))))
        self.count += len(block)

    def _read(self, first: int, stop: int) -> Any:
        parts = []
        with self._lock:
            for starts in self._blocks:
                self._file.seek(int(starts[first]) * SAMPLE.itemsize)
                parts.append(self._file.read(int(starts[stop] - starts[first]) * SAMPLE.itemsize))
        return np.frombuffer(b"".join(parts), SAMPLE)

    def batches(self, progress: Callable[[float], None]) -> Iterator[Any]:
        """Arrays of SAMPLE that each hold whole vehicles, one after another."""
        sizes = np.diff(self._blocks, axis=1).sum(axis=0)
        first, done = 0, 0
        while done < self.count:
            stop = first + max(1, int(np.searchsorted(np.cumsum(sizes[first:]), _BATCH)))
            progress(done / self.count)
            if len(batch := self._read(first, stop)):
                batch = batch.take(np.argsort(batch["vehicle"], kind="stable"))
                starts = np.searchsorted(batch["vehicle"], batch["vehicle"][_BATCH::_BATCH])
                yield from (part for part in np.split(batch, starts) if len(part))
            first, done = stop, done + len(batch)
