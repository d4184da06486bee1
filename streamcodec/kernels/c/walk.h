/* Closed walks that leave each vertex by its exits in a given order. See ../twins/walk.py.
 *
 * As in urns.h, several blocks go side by side, because each step waits for the one before it.
 */

/* For each block, how far along its word each vertex is. */
static uint32_t *new_cursors(const Exits *exits) {
    return calloc(SIDE_BY_SIDE * exits->count, sizeof(uint32_t));
}

static inline void rewind_cursors(const Exits *exits, uint32_t *cursors, size_t *at) {
    for (size_t m = 0; m < SIDE_BY_SIDE; m++) {
        at[m] = exits->start;
        for (size_t v = 0; v < exits->count; v++)
            cursors[v * SIDE_BY_SIDE + m] = exits->vertices[v].first;
    }
}

static ALWAYS_INLINE void walk_some(const Exits *exits, const uint8_t *restrict words, size_t size,
                                    uint8_t *restrict blocks, size_t length, size_t count,
                                    uint32_t *restrict cursors) {
    size_t at[SIDE_BY_SIDE];
    const Vertex *const vertices = exits->vertices;
    rewind_cursors(exits, cursors, at);
    for (size_t i = 0; i < length; i++)
        for (size_t m = 0; m < count; m++) {
            const Vertex *vertex = vertices + at[m];
            const uint32_t place = cursors[at[m] * SIDE_BY_SIDE + m];
            const int has_more = place < vertex->end;
            const size_t symbol = either(has_more, words[m * size + place], vertex->last);
            cursors[at[m] * SIDE_BY_SIDE + m] = place + (uint32_t)has_more;
            blocks[m * length + i] = (uint8_t)symbol;
            at[m] = vertex->heads[symbol % MAX_SYMBOLS];
        }
}

/* Returns 0 if out of memory. */
static int walk(const Exits *exits, const uint8_t *words, size_t size, uint8_t *blocks,
                size_t length, size_t count) {
    uint32_t *cursors = new_cursors(exits);
    if (!cursors) return 0;
    size_t m = 0;
    for (; m + SIDE_BY_SIDE <= count; m += SIDE_BY_SIDE)
        walk_some(exits, words + m * size, size, blocks + m * length, length, SIDE_BY_SIDE, cursors);
    if (m < count)
        walk_some(exits, words + m * size, size, blocks + m * length, length, count - m, cursors);
    free(cursors);
    return 1;
}

static ALWAYS_INLINE void unwalk_some(const Exits *exits, const uint8_t *restrict blocks,
                                      size_t length, uint8_t *restrict words, size_t size,
                                      uint8_t *valid, size_t count, uint32_t *restrict cursors) {
    size_t at[SIDE_BY_SIDE];
    uint32_t wrong[SIDE_BY_SIDE] = {0};
    const Vertex *const vertices = exits->vertices;
    rewind_cursors(exits, cursors, at);
    for (size_t i = 0; i < length; i++)
        for (size_t m = 0; m < count; m++) {
            const Vertex *vertex = vertices + at[m];
            const uint32_t place = cursors[at[m] * SIDE_BY_SIDE + m];
            const uint32_t symbol = blocks[m * length + i];
            const int has_more = place < vertex->end;
            words[m * size + either(has_more, place, size - 1)] = (uint8_t)symbol;
            wrong[m] |= (symbol ^ vertex->last) & ((uint32_t)has_more - 1);
            cursors[at[m] * SIDE_BY_SIDE + m] = place + (uint32_t)has_more;
            at[m] = vertex->heads[symbol % MAX_SYMBOLS];
        }
    for (size_t m = 0; m < count; m++) {
        for (size_t v = 0; v < exits->count; v++)
            wrong[m] |= cursors[v * SIDE_BY_SIDE + m] ^ vertices[v].end;
        valid[m] = !wrong[m] && at[m] == exits->start;
        words[m * size + size - 1] = 0;
    }
}

/* Returns 0 if out of memory. */
static int unwalk(const Exits *exits, const uint8_t *blocks, size_t length, uint8_t *words,
                  size_t size, uint8_t *valid, size_t count) {
    uint32_t *cursors = new_cursors(exits);
    if (!cursors) return 0;
    size_t m = 0;
    for (; m + SIDE_BY_SIDE <= count; m += SIDE_BY_SIDE)
        unwalk_some(exits, blocks + m * length, length, words + m * size, size, valid + m,
                    SIDE_BY_SIDE, cursors);
    if (m < count)
        unwalk_some(exits, blocks + m * length, length, words + m * size, size, valid + m,
                    count - m, cursors);
    free(cursors);
    return 1;
}
