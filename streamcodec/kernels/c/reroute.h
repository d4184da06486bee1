/* Swapping the tails of crossing paths until each path ends on the vertex it wants.
 *
 * This follows ../reference/reroute.py move for move; the idea is told there. `members` lists the
 * paths by the vertex they want. Group v starts at starts[v], with its strays[v] stray paths first,
 * and places[] is the inverse of members[].
 */

typedef struct {
    uint16_t *paths;
    const uint16_t *wanted;
    size_t length, total;
    uint32_t *members, *places, *starts, *strays;
} Routes;

static inline size_t end_of(const Routes *routes, size_t path) {
    return routes->paths[(path + 1) * routes->length - 1];
}

/* Moves a path across the border between its group's strays and the rest, if it must go. */
static inline void refile(Routes *routes, size_t path) {
    const size_t group = routes->wanted[path], place = routes->places[path];
    size_t border = routes->starts[group] + routes->strays[group];
    const int stray = end_of(routes, path) != group;
    if (stray == (place < border)) return;
    if (stray) {
        routes->strays[group]++;
        routes->total++;
    } else {
        routes->strays[group]--;
        routes->total--;
        border--;
    }
    routes->members[place] = routes->members[border];
    routes->places[routes->members[place]] = (uint32_t)place;
    routes->members[border] = (uint32_t)path;
    routes->places[path] = (uint32_t)border;
}

#ifdef AVX2
static inline __m128i load_rows(const uint16_t *from) {
    return _mm_loadu_si128((const __m128i *)from);
}

/* One bit for each of eight rows. */
static inline uint64_t equal_rows(__m128i a, __m128i b) {
    return (uint64_t)_mm_movemask_epi8(_mm_packs_epi16(_mm_cmpeq_epi16(a, b), _mm_setzero_si128()));
}

/* Swaps those of the eight rows from `first` on that are not above `at`. */
static inline void swap_rows(uint16_t *a, uint16_t *b, __m128i in_a, __m128i in_b, size_t first,
                             size_t at) {
    const __m128i above = _mm_cmpgt_epi16(_mm_set1_epi16((short)(at - first)),
                                          _mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7));
    const __m128i change = _mm_andnot_si128(above, in_a ^ in_b);
    _mm_storeu_si128((__m128i *)(a + first), in_a ^ change);
    _mm_storeu_si128((__m128i *)(b + first), in_b ^ change);
}

/* `cross` for paths of 8 to 64 vertices, eight at a time. The last eight may overlap the others. */
static inline int cross_short(uint16_t *a, uint16_t *b, size_t length, size_t row) {
    const size_t last = length - 8;
    const __m128i last_a = load_rows(a + last), last_b = load_rows(b + last);
    uint64_t shared = equal_rows(last_a, last_b) << last;
    for (size_t i = 0; i < last; i += 8)
        shared |= equal_rows(load_rows(a + i), load_rows(b + i)) << i;
    shared = low_bits(shared, length - 1);
    if (!shared) return 0;
    const uint64_t later = shared >> row << row;
    const size_t at = _tzcnt_u64(either(later != 0, later, shared));
    for (size_t i = 0; i < last; i += 8) swap_rows(a, b, load_rows(a + i), load_rows(b + i), i, at);
    swap_rows(a, b, last_a, last_b, last, at);
    return 1;
}
#endif

/* Swaps the tails after the first shared vertex from `row` on, going round past the last row. */
static inline int cross(uint16_t *a, uint16_t *b, size_t length, size_t row) {
#ifdef AVX2
    if (8 <= length && length <= 64) return cross_short(a, b, length, row);
#endif
    size_t at = row;
    while (at + 1 < length && a[at] != b[at]) at++;
    if (at + 1 == length) {
        for (at = 0; at < row && a[at] != b[at];) at++;
        if (at == row) return 0;
    }
    for (; at < length; at++) {
        uint16_t kept = a[at];
        a[at] = b[at];
        b[at] = kept;
    }
    return 1;
}

static inline size_t pick(uint64_t random, unsigned shift, size_t count) {
    return (size_t)((random >> shift & 0xFFFFFF) * count >> 24);
}

static int search(Routes *routes, size_t groups, uint64_t seed, size_t patience) {
    const uint32_t *starts = routes->starts, *strays = routes->strays;
    const size_t length = routes->length;
    size_t group = 0, previous = 0, best = routes->total, waited = 0;
    for (uint64_t move = 1; routes->total; move++) {
        if (++waited > patience) return 0;
        do group = group + 1 < groups ? group + 1 : 0;
        while (!strays[group]);
        const uint64_t random = splitmix(seed, move);
        const size_t path = routes->members[starts[group] + pick(random, 40, strays[group])];
        const size_t end = end_of(routes, path), kind = random & 7;
        const size_t among = kind == 5 ? group : end;
        size_t other = previous;
        if (kind != 7 || end_of(routes, previous) == routes->wanted[previous]) {
            size_t choices = kind < 5 ? strays[end] : starts[among + 1] - starts[among];
            if (!choices) return 0; /* the ends are not the wanted ones in any order */
            other = routes->members[starts[among] + pick(random, 16, choices)];
        }
        previous = path;
        if (cross(routes->paths + path * length, routes->paths + other * length, length,
                  (size_t)((random >> 3 & 0x1FFF) * (length - 1) >> 13))) {
            refile(routes, path);
            refile(routes, other);
            if (routes->total < best) best = routes->total, waited = 0;
        }
    }
    return 1;
}

/* Returns 1 on success, 0 after `patience` moves with no gain, and -1 if out of memory. */
static int reroute(uint16_t *paths, size_t n, size_t length, const uint16_t *wanted, uint64_t seed,
                   size_t patience) {
    Routes routes = {paths, wanted, length, 0, NULL, NULL, NULL, NULL};
    size_t groups = 0;
    for (size_t path = 0; path < n; path++) {
        if (wanted[path] >= groups) groups = wanted[path] + 1u;
        if (end_of(&routes, path) >= groups) groups = end_of(&routes, path) + 1;
    }
    routes.members = calloc(2 * n + 2 * groups + 1, sizeof(uint32_t));
    if (!routes.members) return -1;
    routes.places = routes.members + n;
    routes.strays = routes.places + n;
    routes.starts = routes.strays + groups;

    for (size_t path = 0; path < n; path++) routes.places[path] = routes.starts[wanted[path] + 1]++;
    for (size_t group = 0; group < groups; group++)
        routes.starts[group + 1] += routes.starts[group];
    for (size_t path = 0; path < n; path++)
        routes.members[routes.places[path] += routes.starts[wanted[path]]] = (uint32_t)path;
    for (size_t path = 0; path < n; path++) refile(&routes, path);

    int found = search(&routes, groups, seed, patience);
    free(routes.members);
    return found;
}

KERNEL(reroute) {
    Py_ssize_t patience;
    unsigned long long seed;
    PARSE("w*y*Kn", v, v + 1, &seed, &patience);
    const size_t n = items(v + 1, 2, 2), length = items(v, 2 * n, 2);
    RUN_IF(length >= 2 && small(patience),
           result = reroute(v[0].buf, n, length, v[1].buf, seed, (size_t)patience));
    return result < 0 ? PyErr_NoMemory() : PyBool_FromLong(result > 0);
}
