/* Sorting a row of four letters by its contexts, for processors without PEXT. See quads.h.
 *
 * It is a counting sort on one byte for each symbol. Byte i of `buckets` stands for bit i of each
 * half of the arena, so a context's bucket is its slot. In a wrong row a bucket runs on into those
 * after it, but never out of the arena, and then the row is refused.
 */

typedef struct {
    uint32_t *next;     /* for each context, its next byte in `buckets` */
    uint16_t *contexts; /* of each column: the k symbols above, as a number */
    uint8_t *symbols, *buckets;
} Sorter;

/* Both planes of `size` symbols to bytes, eight at a time. */
static inline void to_bytes(const uint64_t *high, const uint64_t *low, size_t size, uint8_t *to) {
    const uint8_t *highs = (const uint8_t *)high, *lows = (const uint8_t *)low;
    for (size_t i = 0; i < (size + 7) / 8; i++)
        store64(to + 8 * i, 2 * spread8[highs[i]] + spread8[lows[i]]);
}

/* One bit of each of 64 bytes. */
static inline uint64_t bit_of_each(const uint8_t *from, const int bit) {
    uint64_t word = 0;
#ifdef AVX2
    for (int i = 0; i < 64; i += 32) {
        const __m256i x = _mm256_loadu_si256((const __m256i *)(from + i));
        word |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_slli_epi16(x, 7 - bit)) << i;
    }
#else
    for (int i = 0; i < 64; i += 8)
        word |= (uint64_t)low_bit_of_each(load64(from + i) >> bit) << i;
#endif
    return word;
}

static inline void to_planes(const uint8_t *from, size_t size, uint64_t *high, uint64_t *low) {
    for (size_t bit = 0; bit < size; bit += 64) {
        const uint64_t kept = size - bit < 64 ? low_bits(UINT64_MAX, size - bit) : UINT64_MAX;
        *high++ = bit_of_each(from + bit, 1) & kept;
        *low++ = bit_of_each(from + bit, 0) & kept;
    }
}

/* Moves every column's context down past the row in `symbols`. */
static void pass_row(const Quads *quads, const Sorter *sorter) {
    const uint16_t mask = (uint16_t)((1 << 2 * quads->k) - 1);
    uint16_t *restrict contexts = sorter->contexts;
    const uint8_t *restrict symbols = sorter->symbols;
    for (size_t j = 0, n = quads->n; j < n; j++)
        contexts[j] = (uint16_t)((contexts[j] << 2 | symbols[j]) & mask);
}

/* A sorter for the row under the k on top. Its `next` is NULL if out of memory, or must be
 * freed. */
static Sorter new_sorter(const Quads *quads, const uint64_t *array) {
    const size_t count = (size_t)1 << 2 * quads->k, width = (quads->n + 63) / 64 * 64;
    Sorter sorter = {calloc(4 * count + 3 * width + 64 * quads->half, 1), NULL, NULL, NULL};
    if (!sorter.next) return sorter;
    sorter.contexts = (uint16_t *)(sorter.next + count);
    sorter.symbols = (uint8_t *)(sorter.contexts + width);
    sorter.buckets = sorter.symbols + width;
    for (size_t row = 0; row < quads->k; row++, array += 2 * quads->stride) {
        to_bytes(array, array + quads->stride, quads->n, sorter.symbols);
        pass_row(quads, &sorter);
    }
    return sorter;
}

/* Deals the row into the buckets, or out of them. Returns whether each had its size. */
static ALWAYS_INLINE int deal(const Quads *quads, const Sorter *sorter, const int into) {
    const Context *first = quads->contexts, *end = first + quads->context_count;
    const uint16_t *restrict contexts = sorter->contexts;
    uint8_t *restrict symbols = sorter->symbols, *restrict buckets = sorter->buckets;
    uint32_t *restrict next = sorter->next, wrong = 0;
    memset(next, 0, sizeof *next << 2 * quads->k); /* for contexts that the chain lacks */
    for (const Context *c = first; c < end; c++) next[c->vertex] = 64 * c->slot;
#ifdef __GNUC__
#pragma GCC unroll 8
#endif
    for (size_t j = 0, n = quads->n; j < n; j++)
        if (into)
            buckets[next[contexts[j]]++] = symbols[j];
        else
            symbols[j] = buckets[next[contexts[j]]++];
    for (const Context *c = first; c < end; c++) wrong |= next[c->vertex] - 64 * c->slot - c->size;
    return !wrong;
}

static size_t gather_quads(const Quads *quads, const uint64_t *array, uint16_t *words,
                           size_t rows) {
    const Sorter sorter = new_sorter(quads, array);
    uint64_t *high = quads->arena, *low = high + quads->half;
    size_t row = 0;
    for (; sorter.next && row < rows; row++) {
        const uint64_t *planes = array + 2 * (quads->k + row) * quads->stride;
        to_bytes(planes, planes + quads->stride, quads->n, sorter.symbols);
        if (!deal(quads, &sorter, 1)) break;
        for (const Context *c = quads->contexts; c < quads->contexts + quads->context_count; c++)
            to_planes(sorter.buckets + 64 * c->slot, c->size, high + c->slot, low + c->slot);
        if (!write_words(quads, words + row * quads->units)) break;
        pass_row(quads, &sorter);
    }
    free(sorter.next);
    return row;
}

static size_t place_quads(const Quads *quads, const uint16_t *words, size_t rows, uint64_t *array) {
    const Sorter sorter = new_sorter(quads, array);
    const uint64_t *high = quads->arena, *low = high + quads->half;
    size_t row = 0;
    for (; sorter.next && row < rows; row++) {
        uint64_t *planes = array + 2 * (quads->k + row) * quads->stride;
        read_words(quads, words + row * quads->units);
        for (const Context *c = quads->contexts; c < quads->contexts + quads->context_count; c++)
            to_bytes(high + c->slot, low + c->slot, c->size, sorter.buckets + 64 * c->slot);
        if (!deal(quads, &sorter, 0)) break;
        to_planes(sorter.symbols, quads->n, planes, planes + quads->stride);
        pass_row(quads, &sorter);
    }
    free(sorter.next);
    return row;
}
