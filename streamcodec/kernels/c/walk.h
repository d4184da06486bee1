/* Closed walks that leave each vertex by its exits in a given order. See ../reference/walk.py.
 *
 * As in composition.h, several blocks go side by side, because each step waits for the one before
 * it. A word has as much room after its lists as a block has steps, so no cursor can leave it.
 */
#include "walk_table.h"

#define WALKERS 8

/* What one walker keeps for one vertex. A step is then two lookups. */
typedef struct Stop {
    uint8_t *cursor;
    size_t step;
    struct Stop *heads[MAX_SYMBOLS];
} Stop;

static Stop *new_stops(const Exits *exits) {
    Stop *stops = calloc(exits->count, WALKERS * sizeof(Stop));
    for (size_t v = 0; stops && v < exits->count; v++)
        for (size_t m = 0; m < WALKERS; m++) {
            stops[v * WALKERS + m].step = exits->vertices[v].end > exits->vertices[v].first;
            for (size_t s = 0; s < MAX_SYMBOLS; s++)
                stops[v * WALKERS + m].heads[s] = stops + exits->vertices[v].heads[s] * WALKERS + m;
        }
    return stops;
}

/* Copies from the words to the blocks, or with `valid` the other way. */
static ALWAYS_INLINE void walk_some(const Exits *exits, Stop *stops, uint8_t *words, size_t size,
                                    uint8_t *blocks, size_t length, uint8_t *valid, int is_back,
                                    size_t count) {
    Stop *at[WALKERS];
    for (size_t m = 0; m < count; m++) {
        at[m] = stops + exits->start * WALKERS + m;
        for (size_t v = 0; v < exits->count; v++)
            stops[v * WALKERS + m].cursor = words + m * size + exits->vertices[v].first;
    }
    for (uint8_t *end = blocks + length; blocks < end; blocks++)
        for (size_t m = 0; m < count; m++) {
            Stop *const stop = at[m];
            uint8_t *const cursor = stop->cursor;
            const uint8_t symbol = is_back ? blocks[m * length] : *cursor;
            stop->cursor = cursor + stop->step;
            at[m] = stop->heads[symbol % MAX_SYMBOLS];
            *(is_back ? cursor : blocks + m * length) = symbol;
        }
    for (size_t m = 0; is_back && m < count; m++) {
        valid[m] = at[m] == stops + exits->start * WALKERS + m;
        for (size_t v = 0; v < exits->count; v++)
            valid[m] &= stops[v * WALKERS + m].cursor == words + m * size + exits->vertices[v].end;
    }
}

/* These two return 0 if out of memory. */
static int walk(const Exits *exits, const uint8_t *words, size_t size, uint8_t *blocks,
                size_t length, size_t count) {
    Stop *stops = new_stops(exits);
    if (!stops) return 0;
    LoopTable *table = new_loop_table(exits, count * length);
    for (size_t m = 0, some; m < count; m += some) {
        uint8_t *word = (uint8_t *)words + m * size, *block = blocks + m * length;
        some = smaller(count - m, WALKERS);
        if (table && walk_by_table(exits, table, word, block, length)) some = 1;
        else if (some == WALKERS)
            walk_some(exits, stops, word, size, block, length, NULL, 0, WALKERS);
        else walk_some(exits, stops, word, size, block, length, NULL, 0, some);
    }
    free(table);
    free(stops);
    return 1;
}

static int unwalk(const Exits *exits, const uint8_t *blocks, size_t length, uint8_t *words,
                  size_t size, uint8_t *valid, size_t count) {
    Stop *stops = new_stops(exits);
    if (!stops) return 0;
    StepTable *table = new_step_table(exits, length, count);
    for (size_t m = 0, some; m < count; m += some) {
        uint8_t *word = words + m * size, *block = (uint8_t *)blocks + m * length;
        some = smaller(count - m, WALKERS);
        if (table && unwalk_by_table(exits, table, word, block, length)) some = valid[m] = 1;
        else if (some == WALKERS)
            walk_some(exits, stops, word, size, block, length, valid + m, 1, WALKERS);
        else walk_some(exits, stops, word, size, block, length, valid + m, 1, some);
    }
    free(table);
    free(stops);
    return 1;
}

/* Each word has `size` bytes, and each walk `length` steps. */
static int as_exits(const Py_buffer *vertices, Py_ssize_t start, size_t size, size_t length,
                    Exits *exits) {
    *exits = (Exits){vertices->buf, items(vertices, sizeof(Vertex), 4), (size_t)start};
    for (size_t i = 0; i < exits->count; i++) {
        const Vertex *vertex = exits->vertices + i;
        if (vertex->first > vertex->end || vertex->end + (uint64_t)length > size) return 0;
        for (int s = 0; s < MAX_SYMBOLS; s++)
            if (vertex->heads[s] >= exits->count) return 0;
    }
    return exits->start < exits->count;
}

KERNEL(walk) {
    Py_ssize_t start;
    Exits exits;
    PARSE("(y*n)y*O&", v, &start, v + 1, OUTPUT(v + 2));
    const size_t length = (size_t)columns_of(v + 2), count = items(v + 2, length, 1);
    const size_t size = items(v + 1, count, 1);
    RUN_IF(count && as_exits(v, start, size, length, &exits),
           result = walk(&exits, v[1].buf, size, v[2].buf, length, count));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

KERNEL(unwalk) {
    Py_ssize_t start;
    Exits exits;
    PARSE("(y*n)y*w*w*", v, &start, v + 1, v + 2, v + 3);
    const size_t count = items(v + 3, 1, 1);
    const size_t length = items(v + 1, count, 1), size = items(v + 2, count, 1);
    RUN_IF(length && as_exits(v, start, size, length, &exits),
           result = unwalk(&exits, v[1].buf, length, v[2].buf, size, v[3].buf, count));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
