/* A walk that always takes the exit furthest behind its share. See ../reference/scaling.py. */

/* How far an edge or a vertex is ahead of its share: (2 used + 1) 2^48 / share, rounded down. */
typedef struct {
    uint64_t whole, fraction, used, share;
} Lead;

/* The share is below 2^32, so the fraction takes two divisions. */
static void renew(Lead *lead) {
    if (!lead->share) return;
    const uint64_t rest = (2 * lead->used + 1) % lead->share << 24;
    lead->whole = (2 * lead->used + 1) / lead->share;
    lead->fraction = rest / lead->share << 24 | (rest % lead->share << 24) / lead->share;
}

static inline int compare(const Lead *a, const Lead *b) {
    if (a->whole != b->whole) return a->whole < b->whole ? -1 : 1;
    return a->fraction < b->fraction ? -1 : a->fraction > b->fraction;
}

/* Returns 0 if out of memory. */
static int follow_shares(const uint32_t *shares, const uint32_t *heads, size_t vertices, size_t q,
                         size_t at, uint32_t *edges, size_t steps) {
    Lead *of_edge = calloc(vertices * (q + 1), sizeof(Lead));
    if (!of_edge) return 0;
    Lead *of_vertex = of_edge + vertices * q;
    for (size_t e = 0; e < vertices * q; e++)
        of_vertex[e / q].share += of_edge[e].share = shares[e];
    for (size_t i = 0; i < vertices * (q + 1); i++) renew(of_edge + i);
    for (size_t step = 0; step < steps; step++) {
        size_t best = q * at;
        for (size_t e = best + 1; e < q * at + q; e++) {
            if (!shares[e]) continue;
            const int order = shares[best] ? compare(of_edge + e, of_edge + best) : -1;
            if (order ? order < 0 : compare(of_vertex + heads[e], of_vertex + heads[best]) < 0)
                best = e;
        }
        of_edge[best].used++, of_vertex[at].used++;
        renew(of_edge + best), renew(of_vertex + at);
        edges[step] = (uint32_t)best;
        at = heads[best];
    }
    free(of_edge);
    return 1;
}

KERNEL(follow_shares) {
    Py_ssize_t start;
    PARSE("O&y*nw*", INPUT(v), v + 1, &start, v + 2);
    const size_t q = (size_t)columns_of(v), vertices = items(v, 4 * q, 4);
    RUN_IF((size_t)start < vertices && items(v + 1, 4 * q, 4) == vertices &&
               all_below(v + 1, vertices) && items(v + 2, 4, 4),
           result = follow_shares(v[0].buf, v[1].buf, vertices, q, (size_t)start, v[2].buf,
                                  items(v + 2, 4, 4)));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
