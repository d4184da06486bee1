"""Choosing the checks of each bit greedily, so that their graph has few cycles of length 4."""

from streamcodec.kernels.tables import CANDIDATES, Indices


def pick_checks(weights: Indices, checks: int, queue: Indices, out: Indices) -> bool:
    """Give each bit in turn so many checks, and list them all in `out`. False if `queue` runs out.

    The next few checks of the queue are the candidates. A bit takes the first that shares no bit
    with one that it has already, or else the first that it does not have.
    """
    candidates, later = queue[:CANDIDATES].tolist(), iter(queue[CANDIDATES:].tolist())
    met = [0] * checks  # for each check, those that share a bit with it, as a bit mask
    picked = 0
    for weight in weights.tolist():
        first, taken, near = picked, 0, 0
        while picked < first + weight:
            if (arriving := next(later, None)) is None:
                return False
            fitting = (c for mask in (near, taken) for c in candidates if not mask >> c & 1)
            check = next(fitting, None)
            candidates.remove(candidates[0] if check is None else check)
            candidates.append(arriving)
            if check is not None:
                out[picked], picked = check, picked + 1
                taken |= 1 << check
                near |= taken | met[check]
        for check in out[first:picked].tolist():
            met[check] |= taken
    return True
