/* Quasi-cyclic LDPC codes: their matrices and syndromes. See ../reference/quasi_cyclic.py. */

#define MOST_WEIGHT 32
#define LIGHT 4
#define TRIES_IN_TURN 8
#define TRIES 24
#define ALIASED 2048

typedef struct {
    const uint32_t *starts, *entries;
    size_t rows, longest;
} Circulants;

/* Bit `lane` of the result is bit `lane + shift` of the value. */
static inline uint16_t rotated(uint16_t value, size_t shift) {
    return (uint16_t)(value >> shift % LANES | value << -shift % LANES);
}

/* Where two entries of one column have been. Rows count in groups of `reach`, and bit d of
 * differences[a * side + b] says that a shift in group a was d above one in group b. */
typedef struct {
    uint16_t *differences;
    size_t reach, side;
} Meetings;

static Meetings new_meetings(size_t rows, size_t reach) {
    const size_t side = smaller(rows / reach + 1, ALIASED);
    return (Meetings){calloc(side * side, 2), reach, side};
}

static inline uint16_t *meeting(Meetings met, uint32_t entry, uint32_t other) {
    const uint32_t size = (uint32_t)(LANES * met.reach);
    return met.differences + entry / size % ALIASED * met.side + other / size % ALIASED;
}

static inline void meet(Meetings met, uint32_t entry, uint32_t other) {
    *meeting(met, entry, other) |= (uint16_t)(1 << (entry - other) % LANES);
    *meeting(met, other, entry) |= (uint16_t)(1 << (other - entry) % LANES);
}

/* Returns 0 if out of memory. */
static int connect_columns(const uint8_t *weights, size_t columns, size_t rows, size_t reach,
                           uint32_t *out) {
    uint32_t *order = calloc(rows, 4);
    const Meetings exact = new_meetings(rows, 1), near = new_meetings(rows, reach ? reach : rows);
    const int has_memory = order && exact.differences && near.differences;
    for (size_t r = 0; has_memory && r < rows; r++) order[r] = (uint32_t)r;
    for (size_t c = 0, used = 0, draws = 0; has_memory && c < columns; out += weights[c++]) {
        const int keeps_apart = reach && weights[c] <= LIGHT;
        for (size_t have = 0, attempt = 0; have < weights[c]; attempt++) {
            const uint64_t x = splitmix(rows, ++draws), first = attempt < TRIES_IN_TURN ? used : 0;
            const size_t place = (size_t)(first + ((x >> 32) * (rows - first) >> 32));
            const uint32_t row = order[place];
            uint16_t barred = 0;
            for (size_t e = 0; e < have; e++) {
                if (out[e] / LANES == row) barred = UINT16_MAX;
                if (attempt >= TRIES) continue;
                barred |= rotated(*meeting(keeps_apart ? near : exact, LANES * row, out[e]), 0u - out[e]);
                barred |= (uint16_t)(keeps_apart << out[e] % LANES);
            }
            if (barred == UINT16_MAX) continue;
            uint32_t shift = x % LANES;
            while (barred >> shift & 1) shift = (shift + 1) % LANES;
            if (place >= used) {
                order[place] = order[used];
                order[used] = row;
                used = (used + 1) % rows;
            }
            out[have] = LANES * row + shift;
            for (size_t e = 0; e < have; e++) {
                meet(exact, out[have], out[e]);
                if (keeps_apart) meet(near, out[have], out[e]);
            }
            have++;
            attempt = SIZE_MAX; /* the next entry starts from 0 */
        }
    }
    free(order);
    free(exact.differences);
    free(near.differences);
    return has_memory;
}

/* For each step, one bit of the Gray code of 8 lanes. It reads and writes whole words. */
static void pack_lanes(const uint8_t *restrict lanes, size_t steps, size_t bit,
                       uint8_t *restrict packed) {
    for (size_t t = 0; t < steps; t += 8) {
        uint64_t bits = 0;
        for (size_t lane = 0; lane < 8; lane++) {
            const uint64_t symbols = load64(lanes + lane * steps + t);
            bits |= ((symbols ^ symbols >> 1) >> bit & 0x0101010101010101) << lane;
        }
        store64(packed + t, bits);
    }
}

/* Parity columns count as zeros. Returns 0 if out of memory. */
static int lifted_syndromes(const Circulants *matrix, const uint8_t *symbols, size_t length,
                            size_t width, uint16_t *out, size_t count) {
    const size_t steps = (length + LANES - 1) / LANES, own = steps * width;
    /* A column has its lanes twice, so that a shift rotates them. */
    uint32_t *restrict columns = malloc(4 * (own + matrix->rows) + (LANES + 2) * steps + 3 * 8);
    if (!columns) return 0;
    uint8_t *low = (uint8_t *)(columns + own + matrix->rows), *high = low + steps + 8;
    uint8_t *lanes = high + steps + 8;
    memset(columns + own, 0, 4 * matrix->rows);
    store64(lanes + LANES * steps, 0);
    for (; count--; symbols += length, out += matrix->rows) {
        memcpy(lanes, symbols, length);
        for (size_t i = length; i < steps * LANES; i++) lanes[i] = lanes[i - length];
        for (size_t bit = 0; bit < width; bit++) {
            pack_lanes(lanes, steps, bit, low);
            pack_lanes(lanes + 8 * steps, steps, bit, high);
            for (size_t t = 0; t < steps; t++)
                columns[t * width + bit] = (low[t] | (uint32_t)high[t] << 8) * 0x10001;
        }
        for (size_t r = 0; r < matrix->rows; r++) {
            uint32_t sum = 0;
            for (size_t e = matrix->starts[r]; e < matrix->starts[r + 1]; e++)
                sum ^= columns[matrix->entries[e] / LANES] >> matrix->entries[e] % LANES;
            out[r] = (uint16_t)sum;
        }
    }
    free(columns);
    return 1;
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
    Py_ssize_t rows, reach;
    PARSE("y*nnw*", v, &rows, &reach, v + 1);
    const uint8_t *weights = v[0].buf;
    size_t entries = 0, heaviest = 0;
    for (Py_ssize_t c = 0; c < v[0].len; c++)
        entries += weights[c], heaviest = weights[c] > heaviest ? weights[c] : heaviest;
    RUN_IF(0 < rows && rows < 1 << 24 && heaviest <= smaller((size_t)rows, MOST_WEIGHT) &&
               0 <= reach && reach <= rows && entries && items(v + 1, 4, 4) == entries,
           result = connect_columns(weights, (size_t)v[0].len, (size_t)rows, (size_t)reach,
                                    v[1].buf));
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
