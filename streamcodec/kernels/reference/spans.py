"""Copying spans of bytes between the rows of two arrays."""

from streamcodec.kernels.tables import Bytes, Indices


def copy_spans(spans: Indices, source: Bytes, target: Bytes) -> None:
    """`spans` is [span, 3]: its start in a row of the source and of the target, and its size."""
    for start, to, size in spans.tolist():
        target[:, to : to + size] = source[:, start : start + size]
