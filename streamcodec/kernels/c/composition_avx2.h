/* The steps of composition_steps.h for two symbols, on WIDE messages at once, four to a vector.
 *
 * A step uses at most 16 bits of a message, and four steps at most 56. So the message is read or
 * written once in four steps, and the word once in eight. Nearly every turn of eight steps is
 * *usual*, and then needs fewer instructions.
 */

#define WIDE 16
#define QUADS (WIDE / 4)
/* Unrolled, or gcc would join two steps of one vector, of which the second must wait. */
#define EACH_QUAD _Pragma("GCC unroll 4") for (size_t v = 0; v < QUADS; v++)

typedef uint64_t Quad __attribute__((vector_size(32)));

static inline Quad low_product(Quad a, Quad b) {
    return (Quad)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

static inline Quad quad_up(Quad a, Quad by) {
    return (Quad)_mm256_sllv_epi64((__m256i)a, (__m256i)by);
}

static inline Quad quad_down(Quad a, Quad by) {
    return (Quad)_mm256_srlv_epi64((__m256i)a, (__m256i)by);
}

/* Each lane of `mask` is all ones, for `yes`, or all zeros. */
static inline Quad quad_either(Quad mask, Quad yes, Quad no) {
    return (Quad)_mm256_blendv_pd((__m256d)no, (__m256d)yes, (__m256d)mask);
}

typedef struct {
    Quad range, zeros, bit, symbols;
    Quad point, ahead; /* to match: the point, and the message after it */
    Quad low, high;    /* to dematch: the sum of the parts' starts, in 128 bits */
} Coder;

/* Whether each symbol keeps over 1/64 of every composition for eight steps, in none of which the
 * total is a power of 2. Then a step uses at most 8 bits of a message, and all eight 56. */
static inline int is_usual_turn(const Coder *coders, uint64_t total) {
    if (total < 32 || (total ^ (total - 8)) > total - 8) return 0;
    const uint64_t least = 8 + total / 64;
    Quad margins = {0};
    for (size_t v = 0; v < QUADS; v++)
        margins |= (coders[v].zeros - least) | (total - least - coders[v].zeros);
    return !_mm256_movemask_pd((__m256d)margins);
}

/* Where the part for 0 ends, if `zeros` of the `total` in the composition are 0. That is `zeros`
 * times the high half of range * inverse, which is summed from products of 32 bits. */
static ALWAYS_INLINE Quad border_of(Quad range, Quad zeros, uint64_t total, int is_usual) {
    const Quad low = (Quad){0} + UINT64_MAX / total, high = low >> 32, top = range >> 32;
    const Quad middle = low_product(top, low) + (low_product(range, low) >> 32);
    const Quad other = low_product(range, high);
    const Quad most = low_product(top, low_product(high, zeros));
    /* The sum of these two fits in 64 bits, unless the total is a power of 2. */
    if (is_usual) return most + low_product((middle + other) >> 32, zeros);
    const Quad rest = (other + (middle & 0xFFFFFFFF)) >> 32;
    const Quad border = most + low_product(middle >> 32, zeros) + low_product(rest, zeros);
    return quad_either((Quad)(zeros == total), range, border);
}

static ALWAYS_INLINE Quad quad_room(Quad range, int is_usual) {
    const Quad first = (Quad)(range >> 56 == 0) & 8;
    return is_usual ? first : first + ((Quad)(range >> 48 == 0) & 8);
}

static ALWAYS_INLINE Quad load_quad(const uint8_t *from, size_t apart, size_t size) {
    uint64_t values[4] = {0};
    for (size_t m = 0; m < 4; m++) memcpy(values + m, from + m * apart, size);
    return (Quad){values[0], values[1], values[2], values[3]};
}

/* The 8 bytes of four messages from these bits on, which are whole bytes in. */
static inline Quad fetch_ahead(const uint8_t *messages, size_t stride, Quad bit) {
    Quad ahead;
    for (size_t m = 0; m < 4; m++)
        ahead[m] = load_big_endian(messages + m * stride + smaller(bit[m] / 8, stride - 8));
    return ahead;
}

/* `zeros` gets [vector][step]: a bit for each lane that wrote a 0. */
static ALWAYS_INLINE void match_steps(Coder *restrict coders, uint64_t total, size_t steps,
                                      const uint8_t *messages, size_t stride,
                                      uint8_t (*restrict zeros)[8], int is_usual) {
    for (size_t step = 0; step < steps; step++, total--) {
        Quad borders[QUADS];
        EACH_QUAD borders[v] = border_of(coders[v].range, coders[v].zeros, total, is_usual);
        EACH_QUAD {
            Coder *c = coders + v;
            if (step % (is_usual ? 8 : 4) == 0)
                c->ahead = fetch_ahead(messages + 4 * v * stride, stride, c->bit);
            const Quad border = borders[v];
            const Quad is_zero = (Quad)(c->point < border);
            const Quad range = quad_either(is_zero, border, c->range - border);
            const Quad room = quad_room(range, is_usual);
            c->point = quad_up(c->point - (border & ~is_zero), room) |
                       quad_down(c->ahead, 64 - room);
            c->ahead = quad_up(c->ahead, room);
            c->range = quad_up(range, room);
            c->bit += room;
            c->zeros += is_zero;
            zeros[v][step] = (uint8_t)_mm256_movemask_pd((__m256d)is_zero);
        }
    }
}

static void match_wide(const Compositions *list, const uint8_t *messages, size_t stride,
                       uint8_t *words) {
    Coder coders[QUADS] = {0};
    for (size_t v = 0; v < QUADS; v++) {
        coders[v].point = fetch_ahead(messages + 4 * v * stride, stride, (Quad){0}) >> 8;
        coders[v].range += FIRST_RANGE;
        coders[v].bit += 56;
    }
    for (size_t u = 0; u < list->count; u++) {
        const uint32_t *counts = list->counts + 2 * u;
        for (size_t v = 0; v < QUADS; v++) coders[v].zeros = (Quad){0} + counts[0];
        for (size_t total = counts[0] + counts[1], steps; total; total -= steps, words += steps) {
            steps = smaller(total, 8);
            uint8_t zeros[QUADS][8] = {{0}};
            if (is_usual_turn(coders, total))
                match_steps(coders, total, 8, messages, stride, zeros, 1);
            else
                match_steps(coders, total, steps, messages, stride, zeros, 0);
            for (size_t m = 0; m < WIDE; m++) {
                const uint64_t symbols = ~load64(zeros[m / 4]) >> m % 4 & 0x0101010101010101;
                if (steps == 8) store64(words + m * list->length, symbols);
                else memcpy(words + m * list->length, &symbols, steps);
            }
        }
    }
}

/* Moves the high halves into `sums`, where they belong 8 bytes before the low ones. */
static inline void flush_high(Coder *c, uint64_t *sums, size_t stride) {
    for (size_t m = 0; m < 4; m++)
        (sums - 8)[m * (stride + 8) + smaller(c->bit[m] / 8, stride - 1)] += c->high[m];
    c->high = (Quad){0};
}

static inline void add_to_sum(Coder *c, Quad value) {
    c->low += value;
    c->high -= (Quad)(c->low < value);
}

static ALWAYS_INLINE void dematch_steps(Coder *restrict coders, uint64_t total, size_t steps,
                                       uint64_t *sums, size_t stride, int is_usual) {
    for (size_t step = 0; step < steps; step++, total--) {
        Quad borders[QUADS];
        EACH_QUAD borders[v] = border_of(coders[v].range, coders[v].zeros, total, is_usual);
        EACH_QUAD {
            Coder *c = coders + v;
            const Quad border = borders[v];
            const Quad is_zero = (c->symbols & 1) - 1;
            const Quad range = quad_either(is_zero, border, c->range - border);
            const Quad room = quad_room(range, is_usual);
            add_to_sum(c, border & ~is_zero);
            c->high = quad_up(c->high, room) | quad_down(c->low, 64 - room);
            c->low = quad_up(c->low, room);
            c->range = quad_up(range, room);
            c->bit += room;
            c->zeros += is_zero;
            c->symbols >>= 8;
            if ((!is_usual && step == 3) || step + 1 == steps)
                flush_high(c, sums + 4 * v * (stride + 8), stride);
        }
    }
}

static void dematch_wide(const Compositions *list, const uint8_t *words, uint8_t *messages,
                         size_t stride, size_t bits, uint8_t *valid, uint64_t *sums) {
    Coder coders[QUADS] = {0};
    Quad faults[QUADS] = {0};
    for (size_t v = 0; v < QUADS; v++) coders[v].range += FIRST_RANGE;
    for (size_t u = 0; u < list->count; u++) {
        const uint32_t *counts = list->counts + 2 * u;
        for (size_t v = 0; v < QUADS; v++) coders[v].zeros = (Quad){0} + counts[0];
        for (size_t total = counts[0] + counts[1], steps; total; total -= steps, words += steps) {
            steps = smaller(total, 8);
            for (size_t v = 0; v < QUADS; v++) {
                const uint8_t *from = words + 4 * v * list->length;
                coders[v].symbols = steps == 8 ? load_quad(from, list->length, 8)
                                               : load_quad(from, list->length, steps);
                faults[v] |= coders[v].symbols & ~(uint64_t)0x0101010101010101;
            }
            if (is_usual_turn(coders, total)) dematch_steps(coders, total, 8, sums, stride, 1);
            else dematch_steps(coders, total, steps, sums, stride, 0);
        }
        for (size_t v = 0; v < QUADS; v++) faults[v] |= coders[v].zeros;
    }
    for (size_t v = 0; v < QUADS; v++) {
        add_to_sum(coders + v, coders[v].range - 1);
        flush_high(coders + v, sums + 4 * v * (stride + 8), stride);
    }
    for (size_t m = 0; m < WIDE; m++, sums += stride + 8) {
        const Coder *c = coders + m / 4;
        const size_t last = smaller(c->bit[m % 4] / 8, stride - 1);
        sums[last] += c->low[m % 4];
        valid[m] = carry_out(sums, last, c->range[m % 4], messages + m * stride, bits) &&
                   !faults[m / 4][m % 4];
    }
}
