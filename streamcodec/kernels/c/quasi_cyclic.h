/* Quasi-cyclic LDPC codes. See ../reference/quasi_cyclic.py.
 *
 * The LANES checks of a row are independent, and their 16-bit numbers fill one AVX2 vector. The
 * loops over lanes are in a form that compilers turn into vector instructions.
 */

#define MOST_WEIGHT 32
#define TRIES_IN_TURN 8
#define TRIES 24
#define ALIASED 2048
#define MOST_MESSAGE (24 * NAT) /* so that no belief can overflow, even at MOST_WEIGHT */
#define UNOPPOSED 8000

typedef struct {
    const uint32_t *starts, *entries;
    size_t rows, longest;
} Circulants;

/* Bit `lane` of the result is bit `lane + shift` of the value. */
static inline uint16_t rotated(uint16_t value, size_t shift) {
    return (uint16_t)(value >> shift % LANES | value << -shift % LANES);
}

/* Returns 0 if out of memory. Bit d of met[a][b]: a shift in row a was d above one in b. */
static int connect_columns(const uint8_t *weights, size_t columns, size_t rows, uint32_t *out) {
    const size_t side = smaller(rows, ALIASED);
    uint32_t *order = calloc(rows + side * side / 2 + 1, 4);
    if (!order) return 0;
    uint16_t *met = (uint16_t *)(order + rows);
    for (size_t r = 0; r < rows; r++) order[r] = (uint32_t)r;
    for (size_t c = 0, used = 0, draws = 0; c < columns; out += weights[c++])
        for (size_t have = 0, attempt = 0; have < weights[c]; attempt++) {
            const uint64_t x = splitmix(rows, ++draws), first = attempt < TRIES_IN_TURN ? used : 0;
            const size_t place = (size_t)(first + ((x >> 32) * (rows - first) >> 32));
            const size_t row = order[place], own = row % ALIASED;
            uint16_t barred = 0;
            for (size_t e = 0; e < have; e++) {
                if (out[e] / LANES == row) barred = UINT16_MAX;
                if (attempt < TRIES)
                    barred |= rotated(met[own * side + out[e] / LANES % ALIASED], 0u - out[e]);
            }
            if (barred == UINT16_MAX) continue;
            size_t shift = x % LANES;
            while (barred >> shift & 1) shift = (shift + 1) % LANES;
            if (place >= used)
                order[place] = order[used], order[used] = (uint32_t)row, used = (used + 1) % rows;
            for (size_t e = 0; e < have; e++) {
                const size_t other = out[e] / LANES % ALIASED;
                met[own * side + other] |= (uint16_t)(1 << (shift - out[e]) % LANES);
                met[other * side + own] |= (uint16_t)(1 << (out[e] - shift) % LANES);
            }
            out[have++] = (uint32_t)(LANES * row + shift);
            attempt = SIZE_MAX; /* the next entry starts from 0 */
        }
    free(order);
    return 1;
}

/* Parity columns count as zeros. Returns 0 if out of memory. */
static int lifted_syndromes(const Circulants *matrix, const uint8_t *symbols, size_t length,
                            size_t width, uint16_t *out, size_t count) {
    const size_t steps = (length + LANES - 1) / LANES;
    uint16_t *restrict columns = calloc(steps * (width + 1 + LANES / 2) + matrix->rows, 2);
    if (!columns) return 0;
    uint16_t *restrict plane = columns + steps * width + matrix->rows;
    uint8_t *restrict labels = (uint8_t *)(plane + steps);
    for (; count--; symbols += length, out += matrix->rows) {
        for (size_t i = 0; i < length; i++) labels[i] = symbols[i] ^ symbols[i] >> 1;
        for (size_t i = length; i < steps * LANES; i++) labels[i] = labels[i - length];
        for (size_t bit = 0; bit < width; bit++) {
            memset(plane, 0, 2 * steps);
            for (size_t lane = 0; lane < LANES; lane++) {
                const uint8_t mask = (uint8_t)(1 << bit), *segment = labels + lane * steps;
                const uint16_t one = (uint16_t)(1 << lane);
                for (size_t t = 0; t < steps; t++) plane[t] |= segment[t] & mask ? one : 0;
            }
            for (size_t t = 0; t < steps; t++) columns[t * width + bit] = plane[t];
        }
        for (size_t r = 0; r < matrix->rows; r++) {
            uint16_t sum = 0;
            for (size_t e = matrix->starts[r]; e < matrix->starts[r + 1]; e++)
                sum ^= rotated(columns[matrix->entries[e] / LANES], matrix->entries[e]);
            out[r] = sum;
        }
    }
    free(columns);
    return 1;
}

/* to[lane] = from[(lane + shift) % LANES] */
static ALWAYS_INLINE void rotate(int16_t *restrict to, const int16_t *restrict from, size_t shift) {
#ifdef AVX2
    /* In 32-bit halves: an even shift moves those whole, and an odd one joins two neighbours. */
    static const uint32_t places[] = {0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7};
    const __m256i x = _mm256_loadu_si256((const __m256i *)from);
    const uint32_t *place = places + shift % LANES / 2;
    const __m256i low = _mm256_permutevar8x32_epi32(x, _mm256_loadu_si256((const __m256i *)place));
    const __m256i high =
        _mm256_permutevar8x32_epi32(x, _mm256_loadu_si256((const __m256i *)(place + 1)));
    static const int32_t counts[2][2] = {{0, 32}, {16, 16}};
    _mm256_storeu_si256((__m256i *)to,
                        _mm256_srlv_epi32(low, _mm256_set1_epi32(counts[shift % 2][0])) |
                            _mm256_sllv_epi32(high, _mm256_set1_epi32(counts[shift % 2][1])));
#else
    int16_t twice[2 * LANES];
    memcpy(twice, from, 2 * LANES), memcpy(twice + LANES, from, 2 * LANES);
    memcpy(to, twice + shift % LANES, 2 * LANES);
#endif
}

static inline int16_t min16(int16_t a, int16_t b) { return a < b ? a : b; }
static inline int16_t max16(int16_t a, int16_t b) { return a > b ? a : b; }
static inline int16_t size_of(int16_t x) { return min16(max16(x, (int16_t)-x), MOST_MESSAGE); }

/* About NAT ln(1 + exp(-x / NAT)), for x >= 0. */
static inline int16_t correction(int16_t x) {
    const uint16_t left = (uint16_t)max16((int16_t)(106 - x), 0);
    return (int16_t)((uint16_t)((unsigned)left * left) >> 9);
}

static inline int16_t combined(int16_t a, int16_t b) {
    const int16_t least = min16(a, b), most = max16(a, b);
    const int16_t near = correction((int16_t)(most - least)), far = correction((int16_t)(a + b));
    return max16((int16_t)(least - near + far), 0);
}

/* The sign of parity[lane] is that lane's bit. */
static inline void spread(int16_t *parity, uint16_t bits) {
    static const uint16_t own[LANES] = {1,   2,   4,    8,    16,   32,   64,    128,
                                        256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    EACH_LANE parity[l] = (int16_t)-((uint16_t)(bits & own[l]) == own[l]);
}

/* Returns the checks that failed before. `without` is scratch for each entry. */
static inline size_t renew_row(const uint32_t *entries, size_t count, uint16_t wanted,
                               int16_t *restrict beliefs, int16_t *restrict messages,
                               int16_t *restrict without) {
    int16_t least[LANES], others[LANES], all[LANES], sign[LANES], parity[LANES], belief[LANES];
    spread(sign, wanted), spread(parity, wanted);
    EACH_LANE least[l] = others[l] = UNOPPOSED;
    for (size_t e = 0; e < count; e++) {
        rotate(belief, beliefs + entries[e] / LANES * LANES, entries[e]);
        EACH_LANE {
            const int16_t x = (int16_t)(belief[l] - messages[e * LANES + l]);
            without[e * LANES + l] = x;
            parity[l] ^= belief[l], sign[l] ^= x;
            others[l] = combined(others[l], max16(least[l], size_of(x)));
            least[l] = min16(least[l], size_of(x));
        }
    }
    uint16_t failed = 0;
    EACH_LANE {
        all[l] = combined(others[l], least[l]), others[l] = min16(others[l], MOST_MESSAGE);
        failed = (uint16_t)(failed + (parity[l] < 0));
    }
    for (size_t e = 0; e < count; e++) {
        EACH_LANE {
            const int16_t x = without[e * LANES + l], exact = others[l], rough = all[l];
            const int16_t size = size_of(x) == least[l] ? exact : rough;
            const int16_t message = (int16_t)(sign[l] ^ x) < 0 ? (int16_t)-size : size;
            messages[e * LANES + l] = message, belief[l] = (int16_t)(x + message);
        }
        rotate(beliefs + entries[e] / LANES * LANES, belief, 0u - entries[e]);
    }
    return failed;
}

static int has_syndrome(const Circulants *matrix, const uint16_t *syndrome,
                        const int16_t *beliefs) {
    for (size_t r = 0; r < matrix->rows; r++) {
        int16_t parity[LANES], belief[LANES], any = 0;
        spread(parity, syndrome[r]);
        for (size_t e = matrix->starts[r]; e < matrix->starts[r + 1]; e++) {
            rotate(belief, beliefs + matrix->entries[e] / LANES * LANES, matrix->entries[e]);
            EACH_LANE parity[l] ^= belief[l];
        }
        EACH_LANE any |= parity[l];
        if (any < 0) return 0;
    }
    return 1;
}

/* Returns -1 if out of memory. */
static long long sweep(const Circulants *matrix, const uint16_t *syndrome, int16_t *beliefs,
                       int16_t *messages) {
    int16_t *without = calloc(matrix->longest + 1, 2 * LANES);
    if (!without) return -1;
    size_t failed = 0;
    for (size_t r = 0; r < matrix->rows; r++) {
        const size_t first = matrix->starts[r], count = matrix->starts[r + 1] - first;
        failed += renew_row(matrix->entries + first, count, syndrome[r], beliefs,
                            messages + first * LANES, without);
    }
    free(without);
    return has_syndrome(matrix, syndrome, beliefs) ? 0 : 1 + (long long)failed;
}

/* `v` is the starts and the entries. */
static int as_circulants(const Py_buffer *v, size_t columns, Circulants *matrix) {
    *matrix = (Circulants){v[0].buf, v[1].buf, items(v, 4, 4) - 1, 0};
    if (items(v, 4, 4) < 2 || !items(v + 1, 4, 4) || !all_below(v + 1, columns * LANES)) return 0;
    for (size_t r = 0; r < matrix->rows; r++) {
        if (matrix->starts[r] > matrix->starts[r + 1]) return 0;
        if (matrix->starts[r + 1] - matrix->starts[r] > matrix->longest)
            matrix->longest = matrix->starts[r + 1] - matrix->starts[r];
    }
    return matrix->starts[matrix->rows] == items(v + 1, 4, 4);
}

KERNEL(connect) {
    Py_ssize_t rows;
    PARSE("y*nw*", v, &rows, v + 1);
    const uint8_t *weights = v[0].buf;
    size_t entries = 0, heaviest = 0;
    for (Py_ssize_t c = 0; c < v[0].len; c++)
        entries += weights[c], heaviest = weights[c] > heaviest ? weights[c] : heaviest;
    RUN_IF(0 < rows && rows < 1 << 24 && heaviest <= smaller((size_t)rows, MOST_WEIGHT) &&
               entries && items(v + 1, 4, 4) == entries,
           result = connect_columns(weights, (size_t)v[0].len, (size_t)rows, v[1].buf));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

KERNEL(lifted_syndromes) {
    Py_ssize_t width;
    Circulants matrix;
    PARSE("(y*y*)O&nw*", v, v + 1, INPUT(v + 2), &width, v + 3);
    const size_t length = (size_t)columns_of(v + 2), count = items(v + 2, length, 1);
    const size_t rows = items(v, 4, 4) - 1;
    RUN_IF(count && 0 < width && width <= MAX_PLANES &&
               as_circulants(v, (length + LANES - 1) / LANES * (size_t)width + rows, &matrix) &&
               items(v + 3, 2 * matrix.rows, 2) == count,
           result = lifted_syndromes(&matrix, v[2].buf, length, (size_t)width, v[3].buf, count));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

KERNEL(sweep) {
    Circulants matrix;
    PARSE("(y*y*)y*w*w*", v, v + 1, v + 2, v + 3, v + 4);
    RUN_ON_IF(v[4].len,
              as_circulants(v, items(v + 3, 2 * LANES, 2), &matrix) &&
                  items(v + 2, 2, 2) == matrix.rows &&
                  items(v + 4, 2 * LANES, 2) == items(v + 1, 4, 4),
              result = sweep(&matrix, v[2].buf, v[3].buf, v[4].buf));
    return result < 0 ? PyErr_NoMemory() : PyLong_FromLongLong(result);
}
