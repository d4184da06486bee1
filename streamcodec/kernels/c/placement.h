/* Placing words under the rows above them, and gathering them back.
 *
 * Both are a stable sort of a bit row by the bits above it, done as the program of splits that
 * code/placement.py compiles. Slot 0 of the arena is the row itself. Gathering splits it down to
 * one leaf for each context; placing merges the leaves by the same ops, backwards. Either way the
 * carries then prepare the keys for the next row. A call first replays the `depth` rows above its
 * own to set up those keys, so nothing is kept between calls.
 *
 * Where a chain has a faster program for quads.h, that takes the rows while they are valid.
 *
 * A ZEROS or ONES op keeps that side only. The other is all zeros in a valid row, or is not read.
 *
 * In a slot, the bits after the last one are zero to the end of their word. Both outputs of a split
 * have room for all of its input, so a damaged key gives wrong bits and nothing worse.
 */

#include "masking.h"

/* Returns whether the key, and any side that is left out, are as a valid array has them. */
static ALWAYS_INLINE int split_sides(uint64_t *arena, const Op *op, int with_zeros, int with_ones) {
    const size_t words = (op->size + 63) / 64;
    Writer zeros = {arena + op->zeros, 0, 0, 0}, ones = {arena + op->ones, 0, 0, 0};
    const int drops_nothing = split_words(arena + op->source, arena + op->key, words,
                                          with_zeros ? &zeros : NULL, with_ones ? &ones : NULL);
    if (with_zeros) finish(&zeros);
    if (with_ones) finish(&ones);
    return drops_nothing && (with_ones ? ones.bit : 64 * words - zeros.bit) == op->weight;
}

static ALWAYS_INLINE int split(uint64_t *arena, const Op *op) {
    if (op->kind == ZEROS) return split_sides(arena, op, 1, 0);
    if (op->kind == ONES) return split_sides(arena, op, 0, 1);
    return split_sides(arena, op, 1, 1);
}

static inline void merge(uint64_t *arena, const Op *op) {
    const size_t size = op->size, words = (size + 63) / 64;
    uint64_t *merged = arena + op->source;
    if (op->kind == ZEROS) merge_words(arena, op, words, merged, 1, 0);
    else if (op->kind == ONES) merge_words(arena, op, words, merged, 0, 1);
    else merge_words(arena, op, words, merged, 1, 1);
    if (size % 64) merged[size / 64] = low_bits(merged[size / 64], size % 64);
}

static inline uint64_t weight_of(const uint64_t *slot, size_t size) {
    uint64_t weight = 0;
    for (size_t i = 0; i < (size + 63) / 64; i++) weight += ones_in(slot[i]);
    return weight;
}

static void carry(const Placement *placement, const Plane *plane) {
    uint64_t *arena = placement->arena;
    for (const Op *op = placement->ops + plane->carries; op < placement->ops + plane->end; op++)
        if (op->kind != COPY)
            split(arena, op);
        else
            memmove(arena + op->zeros, arena + op->source, (op->size + 63) / 64 * 8);
}

/* Splits a row into its leaves. With a word, copies them there and returns whether all is valid. */
static int gather_row(const Placement *placement, const Plane *plane, const uint64_t *row,
                      uint16_t *word) {
    uint64_t *arena = placement->arena;
    const Op *op = placement->ops + plane->first;
    int valid = 1;
    memcpy(arena, row, (placement->n + 63) / 64 * 8);
    for (; op < placement->ops + plane->leaves; op++) valid &= split(arena, op);
    for (; word && op < placement->ops + plane->carries; op++) {
        if (op->kind != LEAF || !placement->is_ranked)
            valid &= weight_of(arena + op->source, op->size) == op->weight;
        if (op->kind == LEAF)
            memcpy(word + op->zeros, arena + op->source, (op->size + 15) / 16 * 2);
    }
    return valid;
}

/* Fills the leaves from a word and merges them. */
static void place_row(const Placement *placement, const Plane *plane, const uint16_t *word,
                      uint64_t *row) {
    uint64_t *arena = placement->arena;
    const Op *first = placement->ops + plane->first, *leaves = placement->ops + plane->leaves;
    for (const Op *op = leaves; op < placement->ops + plane->carries; op++) {
        uint64_t *slot = arena + op->source;
        const size_t size = op->size;
        if (op->kind == LEAF)
            memcpy(slot, word + op->zeros, (size + 15) / 16 * 2);
        else
            memset(slot, op->weight ? 255 : 0, (size + 63) / 64 * 8);
        slot[size / 64] = low_bits(slot[size / 64], size % 64);
    }
    for (const Op *op = leaves; op > first;) merge(arena, --op);
    memcpy(row, arena, (placement->n + 63) / 64 * 8);
}

/* Returns the first row after the `depth` that set up the keys. */
static uint64_t *replay(const Placement *placement, uint64_t *array) {
    for (size_t i = 0; i < placement->depth; i++, array += placement->stride) {
        const Plane *plane = placement->planes + i % placement->plane_count;
        gather_row(placement, plane, array, NULL);
        carry(placement, plane);
    }
    return array;
}

static void place(const Placement *placement, const uint16_t *words, size_t rows, uint64_t *array) {
    const Quads *quads = &placement->quads;
    const size_t done = quads->sorts ? place_quads(quads, words, rows, array) : 0;
    if (done == rows) return;
    array = replay(placement, array + done * placement->plane_count * placement->stride);
    for (size_t row = done; row < rows; row++)
        for (size_t p = 0; p < placement->plane_count; p++, array += placement->stride) {
            place_row(placement, placement->planes + p, words + row * placement->units, array);
            carry(placement, placement->planes + p);
        }
}

/* Gathers a row, and with a code mends it by the syndrome at `bit`. Returns whether it is valid. */
static int mend_row(const Placement *placement, const Plane *plane, uint64_t *row, uint16_t *word,
                    const Divider *divider, const uint8_t *stored, size_t bit) {
    const int valid = gather_row(placement, plane, row, word);
    if (!divider->bch) return valid;
    const int errors = mend_word(divider, word + plane->unit, plane->units, stored, bit);
    if (errors < 0) return 0;
    if (valid && !errors) return 1;
    place_row(placement, plane, word, row);
    return gather_row(placement, plane, row, word);
}

/* Returns the number of valid rows. With a code, mends each row before it goes on to the next. */
static size_t gather(const Placement *placement, uint64_t *array, uint16_t *words, size_t rows,
                     const Bch *bch, const uint8_t *stored, size_t bit) {
    const size_t planes = placement->plane_count;
    size_t done = 0, p = 0;
    if (placement->quads.sorts && !bch) done = gather_quads(&placement->quads, array, words, rows);
    if (done == rows) return done;
    const Divider divider = divider_for(bch, placement->planes, planes, rows);
    array = replay(placement, array + done * planes * placement->stride);
    for (; done < rows; array += placement->stride) {
        const Plane *plane = placement->planes + p;
        uint16_t *word = words + done * placement->units;
        if (!mend_row(placement, plane, array, word, &divider, stored, bit)) break;
        carry(placement, plane);
        if (bch) bit += bch->bits;
        if (++p == planes) p = 0, done++;
    }
    free(divider.powers);
    return done;
}

KERNEL(place) {
    Py_ssize_t s[6];
    Placement placement;
    PARSE(PLACEMENT "w*y*", PLACEMENT_ARGUMENTS, v + 6, v + 7);
    const size_t rows = items(v + 7, 2 * (size_t)s[3], 2);
    RUN_IF(as_placement(v, s, v + 6, rows, &placement),
           place(&placement, v[7].buf, rows, v[6].buf));
    Py_RETURN_NONE;
}

KERNEL(gather) {
    Py_ssize_t s[6], t = 0, bits = 0, bit = 0;
    Placement placement;
    Bch bch;
    PARSE(PLACEMENT "w*w*|y*y*y*nny*n", PLACEMENT_ARGUMENTS, v + 6, v + 7, v + 8, v + 9, v + 10, &t,
          &bits, v + 11, &bit);
    const size_t rows = items(v + 7, 2 * (size_t)s[3], 2), planes = items(v + 1, sizeof(Plane), 4);
    RUN_ON_IF(v[7].len,
              as_placement(v, s, v + 6, rows, &placement) &&
                  (!t || (as_bch(v + 8, t, bits, longest_plane(v[1].buf, planes), &bch) &&
                          holds(v + 11, bit, rows * planes, bch.bits))),
              result = (long long)gather(&placement, v[6].buf, v[7].buf, rows, t ? &bch : NULL,
                                         v[11].buf, (size_t)bit));
    return PyLong_FromLongLong(result);
}
