/* Checks at the boundary: from Python buffers to the structs of tables.h, or to a refusal.
 *
 * Each function returns whether every access that a loop derives from these sizes and offsets
 * stays inside its buffer. Counts are held below 2^31, so that no product of two overflows.
 */

#define LIMIT ((size_t)1 << 31)
#define MAX_SEGMENT 8192

/* The number of aligned items of this size in a buffer; 0 if it holds anything else. */
static size_t items(const Py_buffer *view, size_t size, size_t alignment) {
    size_t count = size ? (size_t)view->len / size : 0;
    int whole = count * size == (size_t)view->len && (uintptr_t)view->buf % alignment == 0;
    return whole && count < LIMIT ? count : 0;
}

static int small(Py_ssize_t value) { return value >= 0 && (size_t)value < LIMIT; }

static int all_below(const Py_buffer *view, size_t limit) {
    const uint32_t *values = view->buf;
    uint32_t most = 0;
    for (size_t i = 0; i < (size_t)view->len / 4; i++) most = values[i] > most ? values[i] : most;
    return most < limit;
}

/* Whether a bit string has `count` fields of `width` bits from `bit` on, and its slack. */
static int holds(const Py_buffer *view, Py_ssize_t bit, size_t count, size_t width) {
    return bit >= 0 && count < LIMIT && width < LIMIT &&
           ((uint64_t)bit + (uint64_t)count * width + 7) / 8 + SLACK <= (uint64_t)view->len;
}

static int as_matcher(const Py_buffer *segments, const Py_buffer *states, Py_ssize_t units,
                      Matcher *matcher) {
    const size_t segment_count = items(segments, sizeof(Segment), 4);
    const size_t state_count = items(states, sizeof(State), 2);
    *matcher = (Matcher){segments->buf, states->buf, segment_count, (size_t)units, 0};
    for (size_t p = 0; p < matcher->segment_count; p++) {
        const Segment *segment = matcher->segments + p;
        const uint64_t levels = ((uint64_t)segment->length + 15) / 16;
        if (segment->length < 1 || segment->length > MAX_SEGMENT ||
            segment->weight > segment->length ||
            segment->band > MAX_SEGMENT || segment->bits > segment->length ||
            segment->unit + levels > matcher->units ||
            segment->first_state + (levels + 1) * (2 * segment->band + 1) > state_count)
            return 0;
        matcher->row_bits += segment->bits;
    }
    /* The offset of any bit in a batch of rows fits a 32-bit lane. */
    return small(units) && matcher->segment_count > 0 && matcher->row_bits < LIMIT / BATCH;
}

static int planes_fit(const Plane *planes, size_t count, size_t units) {
    for (size_t p = 0; p < count; p++)
        if ((uint64_t)planes[p].unit + planes[p].units > units) return 0;
    return count > 0;
}

/* A slot has a spare word, for the last bits of a split and for reading ahead in a merge. */
static int slot_fits(uint64_t slot, uint64_t size, size_t arena) {
    return slot + (size + 63) / 64 + 1 <= arena;
}

static int op_fits(const Op *op, int leaf, size_t units, size_t arena) {
    if (!slot_fits(op->source, op->size, arena)) return 0;
    if (leaf) return op->kind != LEAF || op->zeros + ((uint64_t)op->size + 15) / 16 <= units;
    return slot_fits(op->key, op->size, arena) && slot_fits(op->zeros, op->size, arena) &&
           slot_fits(op->ones, op->size, arena);
}

/* A partition may write as many bits before a slot as a row has, and read as many after it. */
static int quad_slot_fits(uint64_t slot, uint64_t size, const Quads *quads) {
    const size_t row = (quads->n + 63) / 64 + 2;
    return size <= quads->n && slot >= row && slot + size / 64 + row <= quads->half;
}

/* `v` is partitions, contexts and an arena, and `shape` is sorts and half. */
static int as_quads(const Py_buffer *v, const Py_ssize_t *shape, Placement *placement) {
    const size_t ops = items(v, sizeof(Partition), 4), sorts = (size_t)shape[0];
    const size_t context_count = items(v + 1, sizeof(Context), 4);
    Quads *quads = &placement->quads;
    if (!ops) return 1;
    *quads = (Quads){v[0].buf,        v[1].buf,         sorts,              ops - sorts,
                     context_count,   (size_t)shape[1], placement->depth / 2, placement->n,
                     placement->stride, placement->units,   v[2].buf};
    if (quads->k > 8 || quads->half >> 24) return 0; /* for quads_buckets.h's 16 and 32 bits */
    int fits = placement->plane_count == 2 && 0 < sorts && sorts <= ops;
    for (const Partition *op = quads->partitions; op < quads->partitions + ops; op++) {
        fits &= quad_slot_fits(op->source, op->size, quads);
        fits &= quad_slot_fits(op->key, op->size, quads);
        for (int s = 0; s < 4; s++) fits &= quad_slot_fits(op->to[s], op->counts[s], quads);
    }
    for (const Context *c = quads->contexts; c < quads->contexts + context_count; c++) {
        fits &= quad_slot_fits(c->slot, c->size, quads) && c->vertex < 1u << 2 * quads->k;
        for (int i = 0; i < 3; i++) fits &= c->units[i] <= quads->units;
    }
    const uint64_t word_room = quads->units / 4 + (quads->n + 63) / 64 + 3;
    return fits && 2 * (uint64_t)quads->half + word_room <= items(v + 2, 8, 8);
}

/* `v` is ops, planes and an arena, and `shape` is depth, n, stride and units. After each comes what
 * as_quads takes. The array must hold the replayed rows and `rows` more. */
static int as_placement(const Py_buffer *v, const Py_ssize_t *shape, const Py_buffer *array,
                      size_t rows, Placement *placement) {
    const size_t op_count = items(v, sizeof(Op), 4), room = items(v + 2, 8, 8);
    for (int i = 0; i < 6; i++)
        if (!small(shape[i])) return 0;
    *placement = (Placement){v[0].buf,         v[1].buf,         items(v + 1, sizeof(Plane), 4),
                         (size_t)shape[0], (size_t)shape[1], (size_t)shape[2],
                         (size_t)shape[3], v[2].buf,         {0}, 0};
    if (!planes_fit(placement->planes, placement->plane_count, placement->units)) return 0;
    for (size_t p = 0; p < placement->plane_count; p++) {
        const Plane *plane = placement->planes + p;
        if (plane->first > plane->leaves || plane->leaves > plane->carries ||
            plane->carries > plane->end || plane->end > op_count)
            return 0;
        for (size_t i = plane->first; i < plane->end; i++)
            if (!op_fits(placement->ops + i, plane->leaves <= i && i < plane->carries,
                         placement->units, room))
                return 0;
    }
    return rows > 0 && slot_fits(0, placement->n, room) &&
           (placement->n + 63) / 64 <= placement->stride &&
           placement->depth + (uint64_t)rows * placement->plane_count <=
               items(array, 8 * placement->stride, 8) &&
           as_quads(v + 3, shape + 4, placement);
}

/* `tables` is the division table, exp and log. Words have at most `units` units. */
static int as_bch(const Py_buffer *tables, Py_ssize_t t, Py_ssize_t bits, size_t units, Bch *bch) {
    const size_t size = items(tables + 2, 4, 4);
    if (t < 1 || t > MAX_T || bits < 1 || bits > 64 * MAX_LIMBS || size < 2 || size & (size - 1))
        return 0;
    *bch = (Bch){tables[0].buf, tables[1].buf,          tables[2].buf, (size_t)t,
                 (size_t)bits,  ((size_t)bits + 63) / 64, size - 1};
    return items(tables, 8, 8) == 8 * 256 * bch->limbs && items(tables + 1, 4, 4) == 2 * size &&
           2 * bch->t <= bch->order && 16 * (uint64_t)units + bch->bits <= bch->order;
}

/* The height of an array whose rows have `stride` words: whole strips that hold n columns. */
static size_t height_of(const Py_buffer *array, Py_ssize_t stride, Py_ssize_t n) {
    if (!small(stride) || !small(n) || n < 1 || (n + 511) / 512 * 8 > stride) return 0;
    return items(array, 8 * (size_t)stride, 8);
}

/* `v` is the division table, exp, log, the pairs and the sorted row. `shape` is t and bits. */
static int as_root(const Py_buffer *v, const Py_ssize_t *shape, Payload *payload) {
    const Placement *placement = &payload->placement;
    const size_t planes = placement->plane_count, pairs = items(v + 3, 8, 4);
    if (!as_bch(v, shape[0], shape[1], longest_plane(placement->planes, planes), &payload->bch) ||
        planes > MAX_PLANES || pairs != (planes + 1) * payload->bch.bits)
        return 0;
    payload->syndrome_bits = planes * payload->bch.bits;
    payload->pairs = v[3].buf;
    payload->sorted = v[4].buf;
    for (size_t i = 0; i < 2 * pairs; i++)
        if (payload->pairs[i] >= placement->n) return 0;
    return items(v + 4, 8 * placement->stride, 8) == planes &&
           payload->syndrome_bits <= payload->matcher.row_bits;
}

/* `v` is what as_placement, as_matcher and as_root take, and the top rows. `shape` is what
 * as_placement and as_root take, with t = 0 for no root. The array must hold `rows` rows besides
 * the root. */
static int as_payload(const Py_buffer *v, const Py_ssize_t *shape, const Py_buffer *array,
                      size_t rows, Payload *payload) {
    const int has_root = shape[6] != 0;
    payload->syndrome_bits = 0;
    payload->top = v[13].buf;
    return as_placement(v, shape, array, rows + has_root, &payload->placement) &&
           as_matcher(v + 6, v + 7, shape[3], &payload->matcher) &&
           (!has_root || as_root(v + 8, shape + 6, payload)) &&
           items(v + 13, 8 * payload->placement.stride, 8) == payload->placement.depth;
}

/* A message for `rows` rows. Its packet is from `start` to `stop`, and has at least its
 * checksum. */
static int as_message(const Py_buffer *view, Py_ssize_t start, Py_ssize_t stop,
                      const Payload *payload, size_t rows, Message *message) {
    if (!small(start) || stop > view->len || stop < 8 || start > stop - 8) return 0;
    *message = (Message){view->buf, (uint8_t *)view->buf + start, (size_t)(stop - start)};
    return rows > 0 &&
           holds(view, (Py_ssize_t)payload->syndrome_bits, rows, payload->matcher.row_bits);
}

/* The arguments that as_placement and as_payload take, from v[0] and s[0] on. */
#define PLACEMENT "y*y*w*y*y*w*nnnnnn"
#define PLACEMENT_ARGUMENTS \
    v, v + 1, v + 2, v + 3, v + 4, v + 5, s, s + 1, s + 2, s + 3, s + 4, s + 5
#define PAYLOAD PLACEMENT "y*y*y*y*y*nny*y*y*"
#define PAYLOAD_ARGUMENTS \
    PLACEMENT_ARGUMENTS, v + 6, v + 7, v + 8, v + 9, v + 10, s + 6, s + 7, v + 11, v + 12, v + 13
