/* The steps of matcher.h for processors without AVX2.
 *
 * Unranking takes a batch of rows down the levels together, in two short passes, so that the slow
 * parts of different rows overlap. Ranking has no division to hide, so it takes a row at a time,
 * though only a few levels of it. The tables of patterns are too large for the nearest cache, so
 * both look them up in a pass of its own, in which nothing waits for a lookup.
 * Columns are held to their level, and exponents to their segment, before they address anything.
 */

#define MOST_FALL 28 /* of the exponent, in one step */
#define SPAN 16      /* levels whose units are read or written together */

/* The number of ones in the next unit: how many of below[1..16], which rise, are at most x. */
static inline size_t weight_for(const State *state, uint32_t x) {
#if defined(__SSE2__) && defined(__GNUC__)
    const __m128i limit = _mm_set1_epi16((int16_t)x);
    const __m128i low = _mm_cmpgt_epi16(load16(state->below + 1), limit);
    const __m128i high = _mm_cmpgt_epi16(load16(state->below + 9), limit);
    return (size_t)__builtin_ctz(each_signs(_mm_packs_epi16(low, high)) | 1u << 16);
#elif defined(__aarch64__)
    const uint16x8_t limit = vdupq_n_u16((uint16_t)x);
    const uint16x8_t low = vcleq_u16(vld1q_u16(state->below + 1), limit);
    const uint16x8_t high = vcleq_u16(vld1q_u16(state->below + 9), limit);
    return (uint16_t)-vaddvq_u16(vaddq_u16(low, high));
#else
    uint16_t weight = 0;
    for (int j = 1; j <= 16; j++) weight += state->below[j] <= (uint16_t)x;
    return weight;
#endif
}

/* Where one row is. `start` is the bit of the message at which its index begins. */
typedef struct {
    size_t start;
    uint32_t x, column, exponent, first_pattern;
} Place;

static inline void choose_weights(Place *places, size_t rows, const State *level, size_t drift,
                                  size_t last_column) {
    for (Place *at = places; at < places + rows; at++) {
        const State *state = level + at->column;
        const size_t weight = weight_for(state, at->x);
        at->x -= state->below[weight];
        at->column = (uint32_t)smaller(at->column + drift - weight, last_column);
        at->first_pattern = first_of_weight[weight];
    }
}

/* `choices` gets each row's place in pattern_by_rank. */
static inline void choose_patterns(Place *places, size_t rows, const State *next_level, size_t bits,
                                   const uint8_t *message, uint16_t *choices) {
    for (Place *at = places; at < places + rows; at++) {
        const State *next = next_level + at->column;
        const size_t exponent = smaller(next->exponent, bits), bit = at->start + exponent;
        const uint32_t scale = 1u << (at->exponent - exponent) % 32;
        const uint32_t y =
            at->x * scale + ((uint32_t)(load64(message + bit / 8) >> bit % 8) & (scale - 1));
        const uint32_t count = next->below[17] + !next->below[17];
        at->x = y % count;
        at->exponent = (uint32_t)exponent;
        *choices++ = (uint16_t)(at->first_pattern + y / count);
    }
}

/* Volatile keeps the compiler from turning plain loads and stores into slower shuffles. */
static inline void write_units(uint16_t (*choices)[BATCH], size_t count, volatile uint16_t *units,
                               size_t stride, size_t rows) {
    for (size_t row = 0; row < rows; row++, units += stride)
        for (size_t i = 0; i < count; i++) units[i] = pattern_by_rank[choices[i][row]];
}

static void unrank_segment(const Matcher *matcher, const Segment *segment, const uint8_t *message,
                           size_t bit, uint16_t *words, size_t rows) {
    const size_t width = 2 * segment->band + 1, levels = (segment->length + 15) / 16;
    const State *level = matcher->states + segment->first_state + levels * width;
    const size_t bits = segment->bits, top = smaller(level[segment->band].exponent, bits);
    Place places[BATCH];
    uint16_t choices[SPAN][BATCH];

    for (size_t row = 0; row < rows; row++, bit += matcher->row_bits) {
        const uint32_t x = (uint32_t)get_bits(message, bit + top, (bits - top) % 32);
        places[row] = (Place){bit, x, segment->band, (uint32_t)top, 0};
    }
    for (size_t unit = levels; unit-- > 0; level -= width) {
        const size_t drift = centre(segment, unit + 1) - centre(segment, unit);
        choose_weights(places, rows, level, drift, width - 1);
        choose_patterns(places, rows, level - width, bits, message, choices[unit % SPAN]);
        if (unit % SPAN == 0)
            write_units(choices, smaller(SPAN, levels - unit), words + segment->unit + unit,
                        matcher->units, rows);
    }
}

static void unrank(const Matcher *matcher, const uint8_t *message, size_t bit, uint16_t *words,
                   size_t rows) {
    for (size_t row = 0; row < rows; row += BATCH) {
        size_t start = bit + row * matcher->row_bits;
        for (size_t p = 0; p < matcher->segment_count; start += matcher->segments[p++].bits)
            unrank_segment(matcher, matcher->segments + p, message, start,
                           words + row * matcher->units, smaller(BATCH, rows - row));
    }
}

/* While ranking, x is kept from this bit of a 64-bit *window* up. Under it are the bits of the index
 * that have last fallen out of x: those of one step, and the rest of their first byte. */
#define X_AT (MOST_FALL + 7)
#define CLIMBERS 128 /* rows that go up the same SPAN levels in turn, which keeps those in cache */
#define INDEX_ROOM 65536 /* bytes of the stack for their indexes. If those are long, fewer fit */

static inline size_t index_size(size_t bits) { return 8 + bits / 8 + 2 * SLACK; }

/* How far one row has been ranked. Its index is kept from bit -64 on. */
typedef struct {
    uint64_t window, count;
    size_t exponent, offset;          /* of its state in a level, in bytes */
    uint16_t ones[SPAN], ranks[SPAN]; /* of its next units */
    int16_t moves[SPAN];              /* of the offset, by each of them */
    uint8_t *index;
} Climber;

/* `drifts` has how far the centre moves at each unit. */
static inline void read_units(const uint16_t *restrict units, const uint16_t *drifts, size_t count,
                              Climber *restrict row) {
    for (size_t i = 0; i < count; i++) {
        uint16_t x = units[i];
        x -= x >> 1 & 0x5555;
        x = (x & 0x3333) + (x >> 2 & 0x3333);
        x = (x + (x >> 4)) & 0x0F0F;
        row->ones[i] = (x + (x >> 8)) & 0xFF;
        row->moves[i] = (int16_t)((row->ones[i] - drifts[i]) * (int)sizeof(State));
    }
    volatile uint16_t *ranks = row->ranks;
    for (size_t i = 0; i < count; i++) ranks[i] = pattern_rank[units[i]];
}

/* Undoes so many steps, which yields the index from its low bits up. Returns 0 if no index leads to
 * these units. */
static inline int climb(Climber *restrict row, const Segment *segment, const State *level,
                        size_t steps) {
    const size_t width = 2 * segment->band + 1, bits = segment->bits;
    uint64_t window = row->window, count = row->count;
    size_t exponent = row->exponent, offset = row->offset;
    uint8_t *const index = row->index;
    for (size_t i = 0; i < steps; i++, level += width) {
        const size_t ones = row->ones[i];
        offset += (size_t)row->moves[i];
        if (offset >= width * sizeof(State)) return 0;
        const State *state = (const State *)((const char *)level + offset);
        window += row->ranks[i] * count << X_AT;
        window >>= (state->exponent - exponent) % 64;
        window += (uint64_t)state->below[ones] << X_AT;
        exponent = state->exponent;
        count = state->below[17];
        if (window >> X_AT >= state->below[ones + 1] || exponent > bits) return 0;
        store64(index + (exponent + 64 - MOST_FALL) / 8, window >> (X_AT - exponent) % 8);
    }
    row->window = window;
    row->count = count;
    row->exponent = exponent;
    row->offset = offset;
    return 1;
}

/* ORs a row's index into the message. */
static inline void put_index(Climber *row, size_t bits, uint8_t *message, size_t bit) {
    const uint8_t *from = row->index + 8;
    store64(row->index, 0);
    store64(row->index + 8 + bits / 8, low_bits(from[bits / 8], bits % 8));
    store64(row->index + 16 + bits / 8, 0);
    for (size_t at = 0; 8 * at < bit % 8 + bits; at += 8) {
        const uint64_t value =
            load64(from + at) << bit % 8 | (uint64_t)(from - 1)[at] >> (8 - bit % 8);
        store64(message + bit / 8 + at, load64(message + bit / 8 + at) | value);
    }
}

static int rank_segment(const Matcher *matcher, const Segment *segment, const uint16_t *words,
                        size_t rows, uint8_t *message, size_t bit) {
    const size_t width = 2 * segment->band + 1, levels = (segment->length + 15) / 16;
    const State *level = matcher->states + segment->first_state + width;
    const size_t middle = segment->band * sizeof(State);
    Climber climbers[CLIMBERS], *const end = climbers + rows;
    uint8_t indexes[INDEX_ROOM];
    for (Climber *row = climbers; row < end; row++) {
        row->index = indexes + (size_t)(row - climbers) * index_size(segment->bits);
        row->window = row->exponent = 0;
        row->count = 1;
        row->offset = middle;
    }
    for (size_t unit = 0; unit < levels; unit += SPAN) {
        const size_t steps = smaller(SPAN, levels - unit);
        uint16_t drifts[SPAN];
        for (size_t i = 0; i < steps; i++)
            drifts[i] = (uint16_t)(centre(segment, unit + i + 1) - centre(segment, unit + i));
        for (size_t r = 0; r < rows; r++)
            read_units(words + r * matcher->units + segment->unit + unit, drifts, steps,
                       climbers + r);
        for (Climber *row = climbers; row < end; row++)
            if (!climb(row, segment, level + unit * width, steps)) return 0;
    }
    for (Climber *row = climbers; row < end; row++, bit += matcher->row_bits) {
        const size_t top_bits = segment->bits - row->exponent;
        if (row->offset != middle || top_bits > 32 || row->window >> X_AT >> top_bits)
            return 0;
        store64(row->index + (row->exponent + 64 - MOST_FALL) / 8 + 8, 0);
        put_index(row, segment->bits, message, bit);
    }
    return 1;
}

static int rank(const Matcher *matcher, const uint16_t *words, size_t rows, uint8_t *message,
                size_t bit) {
    const size_t most_bits = smaller(matcher->row_bits, MAX_SEGMENT); /* of a segment */
    const size_t group = smaller(CLIMBERS, INDEX_ROOM / index_size(most_bits));
    for (size_t row = 0; row < rows; row += group) {
        size_t start = bit + row * matcher->row_bits;
        for (size_t p = 0; p < matcher->segment_count; start += matcher->segments[p++].bits)
            if (!rank_segment(matcher, matcher->segments + p, words + row * matcher->units,
                              smaller(group, rows - row), message, start))
                return 0;
    }
    return 1;
}
