"""A walk that always takes the exit furthest behind its share, for chain/scaling.py."""

from streamcodec.kernels.tables import Indices

_FIXED_POINT = 48


def follow_shares(shares: Indices, heads: Indices, start: int, edges: Indices) -> None:
    """Fill `edges` with a walk from `start`, as q * vertex + symbol.

    `shares` and `heads` are [vertex, symbol]. Of two exits that are equally far behind, it takes
    the one whose head is further behind, and then the lesser symbol.
    """
    q, vertex_shares = shares.shape[1], shares.sum(axis=1).tolist()
    edge_shares, edge_heads = shares.ravel().tolist(), heads.ravel().tolist()
    used, left, at = [0] * shares.size, [0] * len(shares), start

    def lead(edge: int) -> tuple[int, int]:
        head = edge_heads[edge]
        return (
            (2 * used[edge] + 1 << _FIXED_POINT) // edge_shares[edge],
            (2 * left[head] + 1 << _FIXED_POINT) // vertex_shares[head],
        )

    for step in range(len(edges)):
        exits = (edge for edge in range(q * at, q * at + q) if edge_shares[edge])
        edges[step] = edge = min(exits, key=lead)
        used[edge] += 1
        left[at] += 1
        at = edge_heads[edge]
