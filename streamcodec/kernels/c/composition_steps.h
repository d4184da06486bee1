/* The steps of the arithmetic coder in composition.h, in plain C.
 *
 * Each step waits for the one before it, so several messages go side by side: the processor
 * overlaps their steps. `range` stays in [2^56, 2^64). It is refilled by whole bytes, at most two
 * in a step.
 */

#define SIDE_BY_SIDE 8
#define FIRST_RANGE ((uint64_t)1 << 56)

static inline uint64_t high_product(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
    return (uint64_t)((unsigned __int128)a * b >> 64);
#else
    const uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    const uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
#endif
}

/* The bits of the whole zero bytes at the top of a range. Two such bytes are rare. */
static inline unsigned room_in(uint64_t range) {
    return RARELY(range < FIRST_RANGE >> 8) ? 16 : 8 * (unsigned)(range < FIRST_RANGE);
}

/* range << room_in(range), which it need not wait for. */
static inline uint64_t refilled(uint64_t range) {
    if (RARELY(range < FIRST_RANGE >> 8)) return range << 16;
    return either(range < FIRST_RANGE, range << 8, range);
}

static inline uint64_t load_big_endian(const uint8_t *from) { return swap_bytes(load64(from)); }

/* Takes the symbol that `point` falls on out of the composition, and narrows the range to it. */
static ALWAYS_INLINE size_t take_at(uint32_t *left, size_t q, uint32_t total, uint64_t unit,
                                    uint64_t *point, uint64_t *range) {
    if (q == 2) {
        const uint64_t border = RARELY(left[0] == total) ? *range : unit * left[0];
        const size_t symbol = *point >= border;
        const uint64_t if_one = -(uint64_t)symbol; /* a mask, since gcc would branch */
        *point -= border & if_one;
        *range = either((int)symbol, *range - border, border);
        left[0] -= (uint32_t)!symbol;
        return symbol;
    }
    size_t symbol = 0;
    uint32_t before = 0, sum = 0;
    for (size_t s = 0; s + 1 < q; s++) {
        sum += left[s];
        const int past = (sum < total) & (*point >= unit * sum);
        symbol += (size_t)past;
        before = (uint32_t)either(past, sum, before);
    }
    *point -= unit * before;
    *range = either(before + left[symbol] == total, *range - unit * before, unit * left[symbol]);
    left[symbol]--;
    return symbol;
}

static ALWAYS_INLINE void match_some(const Compositions *list, size_t q, const uint8_t *messages,
                                    size_t stride, uint8_t *words, size_t count) {
    uint64_t point[SIDE_BY_SIDE], range[SIDE_BY_SIDE];
    size_t at[SIDE_BY_SIDE];
    uint32_t left[SIDE_BY_SIDE][MAX_SYMBOLS];
    const size_t length = list->length, last = stride - 8;
    for (size_t m = 0; m < count; m++)
        point[m] = load_big_endian(messages + m * stride) >> 8, range[m] = FIRST_RANGE, at[m] = 7;
    for (size_t u = 0; u < list->count; u++) {
        uint32_t total = 0;
        for (size_t s = 0; s < q; s++) total += list->counts[u * q + s];
        for (size_t m = 0; m < count; m++) memcpy(left[m], list->counts + u * q, 4 * q);
        for (; total; total--, words++) {
            const uint64_t inverse = UINT64_MAX / total;
            for (size_t m = 0; m < count; m++) {
                uint64_t x = point[m], r = range[m];
                const size_t symbol = take_at(left[m], q, total, high_product(r, inverse), &x, &r);
                const unsigned room = room_in(r);
                const uint64_t next = load_big_endian(messages + m * stride + smaller(at[m], last));
                point[m] = x << room | next >> 8 >> (56 - room);
                range[m] = refilled(r);
                at[m] += room / 8;
                words[m * length] = (uint8_t)symbol;
            }
        }
    }
}

/* Takes a symbol out of the composition, and gives where its part of the range starts. If the
 * composition has no such symbol, it clears `valid` and takes the first that it has. */
static ALWAYS_INLINE uint64_t take_symbol(uint32_t *left, size_t q, uint32_t total, uint64_t unit,
                                          size_t symbol, uint64_t *range, uint8_t *valid) {
    if (symbol >= q || !left[symbol])
        for (*valid = 0, symbol = 0; !left[symbol];) symbol++;
    uint32_t before = 0;
    for (size_t s = 0; s + 1 < q; s++) before += left[s] & -(uint32_t)(s < symbol);
    *range = either(before + left[symbol] == total, *range - unit * before, unit * left[symbol]);
    left[symbol]--;
    return unit * before;
}

/* sums[i], from i = -6 on, is to be added to the message so that it ends at byte i + 6. Together
 * they give the last point of the final range. Returns whether the message, cut to `bits`, is still
 * in that range. */
static int carry_out(const uint64_t *sums, size_t last, uint64_t range, uint8_t *message,
                     size_t bits) {
    uint64_t carry = 0, dropped = 0;
    int inside = 8 * (last + 7) >= bits;
    for (size_t byte = last + 7, back = 0; byte--; back++) {
        const uint64_t sum = (sums - 6)[byte];
        const unsigned digit = (unsigned)(carry & 255) + (unsigned)(sum & 255);
        carry = (carry >> 8) + (sum >> 8) + (digit >> 8);
        if (byte < bits / 8) {
            message[byte] = (uint8_t)digit;
            continue;
        }
        const uint64_t rest = digit & 255 >> (byte == bits / 8 ? bits % 8 : 0);
        if (8 * byte < bits) message[byte] = (uint8_t)(digit - rest);
        if (back < 8) dropped |= rest << 8 * back;
        else if (rest) inside = 0;
    }
    return inside && dropped < range;
}

static ALWAYS_INLINE void dematch_some(const Compositions *list, size_t q, const uint8_t *words,
                                      uint8_t *messages, size_t stride, size_t bits, uint8_t *valid,
                                      size_t count, uint64_t *sums) {
    uint64_t range[SIDE_BY_SIDE];
    size_t at[SIDE_BY_SIDE];
    uint32_t left[SIDE_BY_SIDE][MAX_SYMBOLS];
    const size_t length = list->length;
    for (size_t m = 0; m < count; m++) range[m] = FIRST_RANGE, at[m] = 0, valid[m] = 1;
    for (size_t u = 0; u < list->count; u++) {
        uint32_t total = 0;
        for (size_t s = 0; s < q; s++) total += list->counts[u * q + s];
        for (size_t m = 0; m < count; m++) memcpy(left[m], list->counts + u * q, 4 * q);
        for (; total; total--, words++) {
            const uint64_t inverse = UINT64_MAX / total;
            for (size_t m = 0; m < count; m++) {
                uint64_t r = range[m];
                sums[m * (stride + 8) + at[m]] += take_symbol(
                    left[m], q, total, high_product(r, inverse), words[m * length], &r, valid + m);
                const unsigned room = room_in(r);
                range[m] = r << room;
                at[m] = smaller(at[m] + room / 8, stride - 1);
            }
        }
    }
    for (size_t m = 0; m < count; m++) {
        sums[m * (stride + 8) + at[m]] += range[m] - 1;
        if (!carry_out(sums + m * (stride + 8), at[m], range[m], messages + m * stride, bits))
            valid[m] = 0;
    }
}
