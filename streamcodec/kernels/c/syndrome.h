/* Syndromes of binary BCH codes in systematic form: a word, then its syndrome of `bits` bits.
 *
 * The first bit is the highest coefficient, so a syndrome is a reflected CRC of any width. It is
 * computed 64 bits a step from eight tables, and each step waits for the one before.
 *
 * A carry-less multiply needs no such chain. The syndrome is the sum of each 64-bit chunk times
 * x^(64 j + bits), for the j chunks after it, and those powers are the same for every word. The sum
 * is one limb too long, which a last step from the tables takes off. The product of two reflected
 * numbers comes out one place early, so the powers that are kept are x^(64 j + bits - 1).
 */

#define USUAL_LIMBS 2 /* of the default code. A constant keeps a state in registers */

/* What one call needs to divide its words. Without powers, the tables do it all. */
typedef struct {
    const Bch *bch;
    uint64_t *powers; /* [limbs][chunks], with j = 0 last; freed by the caller */
    size_t chunks;
} Divider;

/* Shifts one chunk into a state, whose limb number `limbs` is shifted in too. */
static inline void divide_step(const Bch *bch, const size_t limbs, uint64_t *state,
                               uint64_t chunk) {
    const uint64_t *row[8], x = chunk ^ state[0];
    for (size_t i = 0; i < 8; i++) row[i] = bch->table + (256 * i + (x >> 8 * i & 255)) * limbs;
    for (size_t j = 0; j < limbs; j++)
        state[j] = state[j + 1] ^ row[0][j] ^ row[1][j] ^ row[2][j] ^ row[3][j] ^ row[4][j] ^
                   row[5][j] ^ row[6][j] ^ row[7][j];
}

/* Divides one word, or two that are `apart`, whose steps the processor then overlaps. */
static ALWAYS_INLINE void divide(const Bch *bch, const size_t limbs, const uint16_t *word,
                                 const size_t count, size_t apart, size_t units, uint64_t *results) {
    uint64_t states[2][MAX_LIMBS + 1];
    const size_t odd = units % 4;
    for (size_t w = 0; w < count; w++) {
        uint64_t chunk = 0; /* leading zeros change nothing, so they fill up the first */
        for (size_t i = 0; i < odd; i++)
            chunk |= (uint64_t)word[w * apart + i] << 16 * (4 - odd + i);
        memset(states[w], 0, 8 * (limbs + 1));
        divide_step(bch, limbs, states[w], chunk);
    }
    for (size_t at = odd; at < units; at += 4)
        for (size_t w = 0; w < count; w++)
            divide_step(bch, limbs, states[w], load64(word + w * apart + at));
    for (size_t w = 0; w < count; w++) memcpy(results + w * limbs, states[w], 8 * limbs);
}

#ifdef AVX2

/* The powers for words of up to `units` units, in whole pairs of chunks. */
static void find_powers(Divider *divider, size_t units) {
    const size_t limbs = divider->bch->limbs, chunks = divider->chunks = 2 * (units / 8 + 1);
    uint64_t state[MAX_LIMBS + 1] = {1};
    divider->powers = malloc(limbs * chunks * sizeof(uint64_t));
    for (size_t i = chunks; divider->powers && i-- > 0;) {
        for (size_t j = 0; j < limbs; j++) divider->powers[j * chunks + i] = state[j];
        divide_step(divider->bch, limbs, state, 0);
    }
}

static inline __m128i sum_of_products(__m128i chunks, const uint64_t *powers) {
    const __m128i pair = _mm_loadu_si128((const __m128i *)powers);
    return _mm_clmulepi64_si128(chunks, pair, 0x00) ^ _mm_clmulepi64_si128(chunks, pair, 0x11);
}

/* The same over an even number of pairs of chunks, for processors that take two at once. */
__attribute__((target("avx2,pclmul,vpclmulqdq")))
static __m128i wide_sum(const __m128i *chunks, size_t pairs, const uint64_t *powers) {
    __m256i sum = _mm256_setzero_si256();
    for (size_t i = 0; i < pairs; i += 2) {
        const __m256i x = _mm256_loadu_si256((const __m256i *)(chunks + i));
        const __m256i y = _mm256_loadu_si256((const __m256i *)(powers + 2 * i));
        sum ^= _mm256_clmulepi64_epi128(x, y, 0x00) ^ _mm256_clmulepi64_epi128(x, y, 0x11);
    }
    return _mm256_castsi256_si128(sum) ^ _mm256_extracti128_si256(sum, 1);
}

static void multiply(const Divider *divider, const uint16_t *word, size_t units, uint64_t *result) {
    const size_t limbs = divider->bch->limbs, odd = units % 8, pairs = units / 8;
    const size_t wide = __builtin_cpu_supports("vpclmulqdq") ? pairs / 2 * 2 : 0;
    uint64_t state[MAX_LIMBS + 1];
    uint16_t first[8] = {0};
    memcpy(first + 8 - odd, word, 2 * odd);
    state[0] = 0;
    for (size_t j = 0; j < limbs; j++) {
        const uint64_t *powers = divider->powers + (j + 1) * divider->chunks - 2 * pairs;
        const __m128i *chunks = (const __m128i *)(word + odd);
        __m128i sum = wide ? wide_sum(chunks, wide, powers) : _mm_setzero_si128();
        for (size_t i = wide; i < pairs; i++)
            sum ^= sum_of_products(_mm_loadu_si128(chunks + i), powers + 2 * i);
        sum ^= sum_of_products(_mm_loadu_si128((const __m128i *)first), powers - 2);
        state[j] ^= (uint64_t)sum[0];
        state[j + 1] = (uint64_t)sum[1];
    }
    divide_step(divider->bch, limbs, state, 0);
    memcpy(result, state, 8 * limbs);
}

#endif

/* A divider for `rows` words in each plane. The powers cost as much as one word from the tables. */
static Divider divider_for(const Bch *bch, const Plane *planes, size_t plane_count, size_t rows) {
    Divider divider = {bch, NULL, 0};
#ifdef AVX2
    if (bch && rows > 1) find_powers(&divider, longest_plane(planes, plane_count));
#else
    (void)planes, (void)plane_count, (void)rows;
#endif
    return divider;
}

static void syndrome_of(const Divider *divider, const uint16_t *word, size_t units,
                        uint64_t *result) {
    const Bch *bch = divider->bch;
#ifdef AVX2
    if (divider->powers) {
        multiply(divider, word, units, result);
        return;
    }
#endif
    if (bch->limbs == USUAL_LIMBS)
        divide(bch, USUAL_LIMBS, word, 1, 0, units, result);
    else
        divide(bch, bch->limbs, word, 1, 0, units, result);
}

static inline void put_syndrome(const uint64_t *syndrome, size_t bits, uint8_t *message,
                                size_t bit) {
    for (size_t i = 0; i < bits; i += 32) {
        const size_t count = smaller(32, bits - i);
        put_bits(message, bit + i, count, low_bits(syndrome[i / 64] >> i % 64, count));
    }
}

static void put_syndromes(const Divider *divider, const Plane *planes, size_t plane_count,
                          const uint16_t *words, size_t rows, size_t units, uint8_t *message,
                          size_t bit) {
    const Bch *bch = divider->bch;
    const int takes_two = !divider->powers && bch->limbs == USUAL_LIMBS;
    uint64_t results[MAX_LIMBS];
    for (size_t row = 0, count; row < rows; row += count) {
        count = takes_two && row + 1 < rows ? 2 : 1;
        for (size_t p = 0; p < plane_count; p++) {
            const uint16_t *word = words + row * units + planes[p].unit;
            if (count == 2) divide(bch, USUAL_LIMBS, word, 2, units, planes[p].units, results);
            else syndrome_of(divider, word, planes[p].units, results);
            for (size_t w = 0; w < count; w++)
                put_syndrome(results + w * USUAL_LIMBS, bch->bits, message,
                             bit + ((row + w) * plane_count + p) * bch->bits);
        }
    }
}

static void syndromes(const Bch *bch, const Plane *planes, size_t plane_count,
                      const uint16_t *words, size_t rows, size_t units, uint8_t *message,
                      size_t bit) {
    const Divider divider = divider_for(bch, planes, plane_count, rows);
    put_syndromes(&divider, planes, plane_count, words, rows, units, message, bit);
    free(divider.powers);
}
