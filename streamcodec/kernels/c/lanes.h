/* Eight 32-bit numbers in an AVX2 register. C's operators work on them lane by lane, and these
 * functions add what it lacks. Their shifts take any count: 32 or more gives zero.
 */

typedef uint32_t Lanes __attribute__((vector_size(32)));

static inline Lanes all(size_t value) { return (Lanes)_mm256_set1_epi32((int)value); }

static inline Lanes lesser(Lanes a, Lanes b) {
    return (Lanes)_mm256_min_epu32((__m256i)a, (__m256i)b);
}

static inline Lanes shift_up(Lanes a, Lanes count) {
    return (Lanes)_mm256_sllv_epi32((__m256i)a, (__m256i)count);
}

static inline Lanes shift_down(Lanes a, Lanes count) {
    return (Lanes)_mm256_srlv_epi32((__m256i)a, (__m256i)count);
}

static inline Lanes keep_low(Lanes a, Lanes count) { return a & ~shift_up(all(UINT32_MAX), count); }

/* a, b < 2^15 */
static inline Lanes product(Lanes a, Lanes b) {
    return (Lanes)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

/* Returns the quotient, which must be below 2^14, and leaves the remainder in y. It is exact though
 * it goes through floats: the estimate is good to 2^-7 in any rounding mode, so the whole number
 * nearest to it is right or one too large. */
static inline Lanes divide_lanes(Lanes *y, Lanes divisor) {
    const __m256 estimate = _mm256_cvtepi32_ps((__m256i)*y) / _mm256_cvtepi32_ps((__m256i)divisor);
    const Lanes nearest = (Lanes)_mm256_cvttps_epi32(estimate + 0.5f);
    const Lanes rest = *y - product(nearest, divisor);
    const Lanes over = (Lanes)_mm256_srai_epi32((__m256i)rest, 31);
    *y = rest + (divisor & over);
    return nearest + over;
}

/* Eight offsets, read two at a time. They are volatile so that they come from memory, which is
 * faster than taking them out of a register. */
typedef uint64_t Pair __attribute__((may_alias));

static ALWAYS_INLINE void read_offsets(const Lanes *offsets, uint64_t at[8]) {
    const volatile Pair *pairs = (const Pair *)offsets;
    for (int i = 0; i < 4; i++) {
        const uint64_t pair = pairs[i];
        at[2 * i] = (uint32_t)pair;
        at[2 * i + 1] = pair >> 32;
    }
}

/* The 32 bits at each offset, in bytes. The gather instruction is slower than these plain loads on
 * AMD, and on Intel with the microcode against Downfall. */
static ALWAYS_INLINE Lanes fetch(const void *base, const Lanes *offsets) {
    uint64_t at[8];
    __m256 x[8];
    read_offsets(offsets, at);
    for (int i = 0; i < 8; i++) {
        float bits; /* copied, since it may not be aligned */
        memcpy(&bits, (const char *)base + at[i], 4);
        x[i] = _mm256_set1_ps(bits);
    }
    for (int i = 0; i < 8; i += 2) x[i] = _mm256_blend_ps(x[i], x[i + 1], 0xAA);
    for (int i = 0; i < 8; i += 4) x[i] = _mm256_blend_ps(x[i], x[i + 2], 0xCC);
    return (Lanes)_mm256_blend_ps(x[0], x[4], 0xF0);
}

/* The same for 64 bits, which come out as their halves. */
static ALWAYS_INLINE void fetch_wide(const uint8_t *base, const Lanes *offsets, Lanes *low,
                                     Lanes *high) {
    uint64_t at[8];
    __m256 x[8];
    read_offsets(offsets, at);
    for (int i = 0; i < 8; i++) x[i] = (__m256)_mm256_set1_epi64x((long long)load64(base + at[i]));
    for (int i = 0; i < 8; i += 2) x[i] = _mm256_blend_ps(x[i], x[i + 1], 0xCC);
    for (int i = 0; i < 4; i += 2) x[i] = _mm256_blend_ps(x[i], x[i + 4], 0xF0);
    *low = (Lanes)_mm256_shuffle_ps(x[0], x[2], 0x88);
    *high = (Lanes)_mm256_shuffle_ps(x[0], x[2], 0xDD);
}

/* `count` bits from `bit` on, of the 64 in `low` and `high`. */
static inline Lanes bits_at(Lanes low, Lanes high, Lanes bit, Lanes count) {
    return keep_low(shift_down(low, bit) | shift_up(high, 32 - bit) | shift_down(high, bit - 32),
                    count);
}

/* table[index], for 16 entries. */
static inline Lanes look_up(const uint32_t *table, Lanes index) {
    const __m256 first = _mm256_loadu_ps((const float *)table);
    const __m256 second = _mm256_loadu_ps((const float *)table + 8);
    return (Lanes)_mm256_blendv_ps(_mm256_permutevar8x32_ps(first, (__m256i)index),
                                   _mm256_permutevar8x32_ps(second, (__m256i)index),
                                   (__m256)(index << 28));
}

/* The even or the odd lanes, as 64-bit numbers. */
static inline __m256i widened(Lanes a, int is_odd) {
    if (is_odd) return _mm256_srli_epi64((__m256i)a, 32);
    return _mm256_blend_epi32((__m256i)a, _mm256_setzero_si256(), 0xAA);
}

/* Turns eight rows of eight 32-bit numbers into columns. */
static inline void transpose_lanes(Lanes *x) {
    __m256i a[8], b[8];
    for (int i = 0; i < 8; i += 2) {
        a[i] = _mm256_unpacklo_epi32((__m256i)x[i], (__m256i)x[i + 1]);
        a[i + 1] = _mm256_unpackhi_epi32((__m256i)x[i], (__m256i)x[i + 1]);
    }
    for (int i = 0; i < 4; i++) {
        const int at = i / 2 * 4 + i % 2;
        b[2 * i] = _mm256_unpacklo_epi64(a[at], a[at + 2]);
        b[2 * i + 1] = _mm256_unpackhi_epi64(a[at], a[at + 2]);
    }
    for (int i = 0; i < 4; i++) {
        x[i] = (Lanes)_mm256_permute2x128_si256(b[i], b[i + 4], 0x20);
        x[i + 4] = (Lanes)_mm256_permute2x128_si256(b[i], b[i + 4], 0x31);
    }
}
