/* Sorting a row of four letters by each column's *context*, the k symbols above it. See quads.h.
 *
 * A *partition* splits a sequence stably four ways, with PEXT: item i goes to output key[i], where
 * the key is an earlier row. code/quads.py lists them. Outputs are filled backwards. A key with
 * wrong counts overruns the slots before, but never leaves the arena, and then the row is refused.
 */

/* Where the key's two planes spell this symbol. */
static inline uint64_t where(uint64_t high, uint64_t low, const int symbol) {
    return (symbol & 2 ? high : ~high) & (symbol & 1 ? low : ~low);
}

/* The start of an output that grows backwards, and its first 64 bits in each plane. */
typedef struct {
    uint64_t bit, high, low;
} Front;

/* At most 56 bits may be pushed between two calls of `save`, which shifts them by up to 7. */
static inline void push(Front *front, uint64_t high, uint64_t low, uint64_t mask) {
    const uint64_t count = ones_in(mask);
    front->high = front->high << count | extract(high, mask);
    front->low = front->low << count | extract(low, mask);
    front->bit -= count;
}

static inline void save(const Front *front, uint64_t *high, uint64_t *low) {
    store64((uint8_t *)high + front->bit / 8, front->high << front->bit % 8);
    store64((uint8_t *)low + front->bit / 8, front->low << front->bit % 8);
}

/* Writes the items whose key is `symbol`, 128 at a time. Returns whether their count is right. */
static ALWAYS_INLINE int pick_out(uint64_t *high, uint64_t *low, const Partition *op,
                                  const int symbol) {
    const size_t words = (op->size + 63) / 64, source = op->source, key = op->key;
    const uint64_t start = 64 * (uint64_t)op->to[symbol];
    const uint64_t padding = symbol ? 0 : 64 * words - op->size; /* its zeros read as 0s */
    Front front = {start + op->counts[symbol] + padding, 0, 0};
    high[front.bit / 64] = low[front.bit / 64] = 0;
    for (size_t i = words; i > 0;) {
        const uint64_t last = where(high[key + i - 1], low[key + i - 1], symbol);
        const uint64_t before = where(high[key + i - 2], low[key + i - 2], symbol); /* if i > 1 */
        if (RARELY(i == 1 || ones_in(last) + ones_in(before) > 56)) {
            i--;
            for (int shift = 32; shift >= 0; shift -= 32) {
                const uint64_t half = (uint64_t)UINT32_MAX << shift;
                push(&front, high[source + i], low[source + i], last & half);
                save(&front, high, low);
            }
            continue;
        }
        push(&front, high[source + i - 1], low[source + i - 1], last);
        push(&front, high[source + i - 2], low[source + i - 2], before);
        save(&front, high, low);
        i -= 2;
    }
    return front.bit == start;
}

/* Runs those partitions whose context is shorter than `depth`. Returns whether all keys were
 * valid. */
static int run_partitions(const Quads *quads, const Partition *op, size_t count, size_t depth) {
    uint64_t *high = quads->arena, *low = high + quads->half;
    int valid = 1;
    for (; count--; op++)
        if (op->depth < depth)
            valid &= pick_out(high, low, op, 0) & pick_out(high, low, op, 1) &
                     pick_out(high, low, op, 2) & pick_out(high, low, op, 3);
    return valid;
}

/* Merges the four outputs of a partition back into its source. */
static void undo_partition(const Quads *quads, const Partition *op) {
    uint64_t *high = quads->arena, *low = high + quads->half, bits[4];
    const size_t size = op->size, source = op->source, key = op->key;
    for (int symbol = 0; symbol < 4; symbol++) bits[symbol] = 64 * (uint64_t)op->to[symbol];
    for (size_t i = 0; i < (size + 63) / 64; i++) {
        uint64_t merged_high = 0, merged_low = 0;
        const uint64_t key_high = high[key + i], key_low = low[key + i];
        for (int symbol = 0; symbol < 4; symbol++) {
            const uint64_t mask = where(key_high, key_low, symbol), bit = bits[symbol];
            const uint64_t count = ones_in(mask);
            uint64_t next_high = load64((uint8_t *)high + bit / 8) >> bit % 8;
            uint64_t next_low = load64((uint8_t *)low + bit / 8) >> bit % 8;
            if (RARELY(count > 57)) { /* more than a shifted load holds */
                next_high = bits_from(high, bit);
                next_low = bits_from(low, bit);
            }
            merged_high |= deposit(next_high, mask);
            merged_low |= deposit(next_low, mask);
            bits[symbol] += count;
        }
        high[source + i] = merged_high, low[source + i] = merged_low;
    }
    high[source + size / 64] = low_bits(high[source + size / 64], size % 64);
    low[source + size / 64] = low_bits(low[source + size / 64], size % 64);
}

/* Copies both planes of a row. A stride is the distance between them, in uint64_t. */
static void copy_row(const Quads *quads, uint64_t *to, size_t to_stride, const uint64_t *from,
                     size_t from_stride) {
    for (size_t p = 0; p < 2; p++)
        memmove(to + p * to_stride, from + p * from_stride, (quads->n + 63) / 64 * 8);
}

/* Makes the next row's keys from this row, after `sort_row` with the same `depth`. */
static int carry_keys(const Quads *quads, size_t depth) {
    int valid = run_partitions(quads, quads->partitions + quads->sorts, quads->carries, depth);
    uint64_t *row = quads->arena + quads->partitions->source;
    uint64_t *key = quads->arena + quads->partitions->key;
    copy_row(quads, key, quads->half, row, quads->half);
    return valid;
}

static int sort_row(const Quads *quads, const uint64_t *row, size_t depth) {
    copy_row(quads, quads->arena + quads->partitions->source, quads->half, row, quads->stride);
    return run_partitions(quads, quads->partitions, quads->sorts, depth);
}

/* Sets up the keys from the k rows on top. Returns whether they are valid. */
static int replay_quads(const Quads *quads, const uint64_t *array) {
    for (size_t row = 0; row < quads->k; row++, array += 2 * quads->stride)
        if (!(sort_row(quads, array, row) && carry_keys(quads, row))) return 0;
    return 1;
}

/* From `array` [k + rows][plane][stride] to `words` [rows][units]. place_quads is its inverse. */
static size_t gather_quads(const Quads *quads, const uint64_t *array, uint16_t *words,
                           size_t rows) {
    if (!replay_quads(quads, array)) return 0;
    for (size_t row = 0; row < rows; row++)
        if (!(sort_row(quads, array + 2 * (quads->k + row) * quads->stride, quads->k) &&
              write_words(quads, words + row * quads->units) && carry_keys(quads, quads->k)))
            return row;
    return rows;
}

static size_t place_quads(const Quads *quads, const uint16_t *words, size_t rows, uint64_t *array) {
    if (!replay_quads(quads, array)) return 0;
    for (size_t row = 0; row < rows; row++) {
        read_words(quads, words + row * quads->units);
        for (size_t i = quads->sorts; i-- > 0;) undo_partition(quads, quads->partitions + i);
        copy_row(quads, array + 2 * (quads->k + row) * quads->stride, quads->stride,
                 quads->arena + quads->partitions->source, quads->half);
        if (!carry_keys(quads, quads->k)) return row;
    }
    return rows;
}
