/* Placing and gathering rows of a four-letter alphabet, a symbol at a time.
 *
 * It gives what placement.h gives for valid rows, in fewer steps. A row is sorted into one slot for
 * each context, and this file turns those slots into the row's words and back. The arena has two
 * halves, for the high and the low bits, and a slot is at the same place in each. After them is
 * room for a row's words. In a slot, the bits after the last one are zero to the end of their word.
 *
 * The sort is in one of the two files included at the end. Each has gather_quads and place_quads,
 * which stop at the first row that is not valid, and return how many they did.
 */

/* Writes the low bits where `high ^ flip` is set, and some zeros after them. Returns their ones. */
static ALWAYS_INLINE uint64_t write_side(const uint64_t *high, const uint64_t *low, size_t words,
                                         const uint64_t flip, uint8_t *to) {
    uint64_t pending = 0, bit = 0, ones = 0;
    for (size_t i = 0; i < words; i++) {
        const uint64_t mask = high[i] ^ flip, value = extract(low[i], mask);
        const uint64_t joined = pending | value << bit % 64, next = bit + ones_in(mask);
        store64(to + bit / 64 * 8, joined);
        pending = either((next ^ bit) < 64, joined, value >> 1 >> ~bit % 64);
        bit = next, ones += ones_in(value);
    }
    store64(to + bit / 64 * 8, pending);
    return ones;
}

/* From the sorted slots to a row's words. Each overwrites what the last wrote past its end. */
static int write_words(const Quads *quads, uint16_t *word) {
    const uint64_t *high = quads->arena, *low = high + quads->half;
    uint8_t *room = (uint8_t *)(quads->arena + 2 * quads->half);
    const Context *end = quads->contexts + quads->context_count;
    uint64_t wrong = 0;
    for (const Context *c = quads->contexts; c < end; c++) {
        uint8_t *to = room + 2 * (size_t)c->units[0];
        uint64_t ones = 0;
        for (size_t i = 0, words = (c->size + 63) / 64; i < words; i++)
            store64(to + 8 * i, high[c->slot + i]), ones += ones_in(high[c->slot + i]);
        wrong |= ones ^ c->ones[0];
    }
    for (const Context *c = quads->contexts; c < end; c++) {
        const size_t words = (c->size + 63) / 64, at = c->slot;
        uint8_t *by_zeros = room + 2 * (size_t)c->units[1];
        uint8_t *by_ones = room + 2 * (size_t)c->units[2];
        wrong |= c->ones[1] ^ write_side(high + at, low + at, words, UINT64_MAX, by_zeros);
        wrong |= c->ones[2] ^ write_side(high + at, low + at, words, 0, by_ones);
    }
    memcpy(word, room, 2 * quads->units);
    return !wrong;
}

/* 64 bits of one of a context's three words, which is constant if it has no units. */
static inline uint64_t word_bits(const Quads *quads, const uint8_t *room, const Context *c,
                                 int which, uint64_t bit) {
    if (RARELY(c->units[which] == quads->units)) return c->ones[which] ? UINT64_MAX : 0;
    const uint8_t *from = room + 2 * (size_t)c->units[which] + bit / 8;
    return load64(from) >> bit % 8 | load64(from + 1) >> 56 << 1 << (63 - bit % 8);
}

static void read_words(const Quads *quads, const uint16_t *word) {
    uint8_t *room = memcpy(quads->arena + 2 * quads->half, word, 2 * quads->units);
    for (const Context *at = quads->contexts; at < quads->contexts + quads->context_count; at++) {
        const Context c = *at;
        uint64_t *high = quads->arena + c.slot, *low = high + quads->half, ones = 0;
        for (uint64_t bit = 0; bit < c.size; bit += 64) {
            const uint64_t left = c.size - bit;
            const uint64_t kept = left < 64 ? low_bits(UINT64_MAX, left) : UINT64_MAX;
            const uint64_t mask = *high++ = word_bits(quads, room, &c, 0, bit) & kept;
            *low++ = deposit(word_bits(quads, room, &c, 1, bit - ones), ~mask & kept) |
                     deposit(word_bits(quads, room, &c, 2, ones), mask);
            ones += ones_in(mask);
        }
    }
}

#ifdef PEXT
#include "quads_partitions.h"
#else
#include "quads_buckets.h"
#endif
