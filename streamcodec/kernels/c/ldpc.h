/* Layered belief propagation towards a syndrome, and Gaussian elimination for when it fails.
 *
 * Beliefs and messages are odds, P(1) / P(0), so that no step needs a logarithm. Each message is
 * within 1/CERTAIN of certainty, which keeps every product of them inside a double.
 */

#define CERTAIN 1e9
#define NEGLIGIBLE 1e-30

/* Renews what each bit learns from its symbol's likelihoods, given the symbol's other bits. */
static ALWAYS_INLINE void fold_symbols(const float *likelihoods, size_t symbols, size_t width,
                                       double *own, double *odds) {
    const size_t labels = (size_t)1 << width;
    for (size_t i = 0; i < symbols; i++, likelihoods += labels, own += width, odds += width) {
        double from_checks[4];
        for (size_t b = 0; b < width; b++) {
            const double value = odds[b] / own[b];
            from_checks[b] = value < NEGLIGIBLE       ? NEGLIGIBLE
                             : value > 1 / NEGLIGIBLE ? 1 / NEGLIGIBLE
                                                      : value;
        }
        for (size_t b = 0; b < width; b++) {
            double sums[2] = {0, 0};
            for (size_t label = 0; label < labels; label++) {
                double weight = likelihoods[label] + NEGLIGIBLE;
                for (size_t other = 0; other < width; other++)
                    if (other != b && label >> other & 1) weight *= from_checks[other];
                sums[label >> b & 1] += weight;
            }
            const double fresh = sums[1] / sums[0];
            odds[b] *= fresh / own[b];
            own[b] = fresh;
        }
    }
}

/* One check renews its messages. `lean` is P(0) - P(1) of each bit, without this check's say. */
static inline void update_check(const uint32_t *bits, size_t degree, int parity, double *odds,
                                double *restrict messages, double *restrict without,
                                double *restrict lean) {
    for (size_t e = 0; e < degree; e++) without[e] = odds[bits[e]];
    for (size_t e = 0; e < degree; e++) {
        without[e] /= messages[e];
        lean[e] = (1 - without[e]) / (1 + without[e]) + 1e-18; /* never 0, for it is divided out */
    }
    double product = parity ? 1 / CERTAIN - 1 : 1 - 1 / CERTAIN;
    for (size_t e = 0; e < degree; e++) product *= lean[e];
    for (size_t e = 0; e < degree; e++) messages[e] = (lean[e] - product) / (lean[e] + product);
    for (size_t e = 0; e < degree; e++) odds[bits[e]] = without[e] * messages[e];
}

static int checks_hold(const Checks *checks, const uint8_t *syndrome, const double *odds) {
    for (size_t c = 0; c < checks->count; c++) {
        int parity = syndrome[c];
        for (size_t e = checks->starts[c]; e < checks->starts[c + 1]; e++)
            parity ^= odds[checks->bits[e]] > 1;
        if (parity) return 0;
    }
    return 1;
}

/* Returns 1 once the likelier bits have the syndrome, 0 after `rounds`, and -1 if out of memory. */
static int propagate(const Checks *checks, const uint8_t *syndrome, const float *likelihoods,
                     size_t symbols, size_t width, size_t rounds, double *odds) {
    const size_t bits = symbols * width, edges = checks->starts[checks->count];
    double *own = calloc(bits + 3 * edges, sizeof(double));
    if (!own) return -1;
    double *messages = own + bits, *without = messages + edges, *lean = without + edges;
    for (size_t i = 0; i < bits; i++) odds[i] = own[i] = 1;
    for (size_t e = 0; e < edges; e++) messages[e] = 1;
    int done;
    for (size_t round = 0;; round++) {
        if (width == 2) fold_symbols(likelihoods, symbols, 2, own, odds);
        else if (width > 2 || !round) fold_symbols(likelihoods, symbols, width, own, odds);
        if ((done = checks_hold(checks, syndrome, odds)) || round == rounds) break;
        for (size_t c = 0; c < checks->count; c++) {
            const size_t first = checks->starts[c];
            update_check(checks->bits + first, checks->starts[c + 1] - first, syndrome[c], odds,
                         messages + first, without, lean);
        }
    }
    free(own);
    return done;
}

/* Brings the first `columns` of a bit matrix to reduced row echelon form. Returns its rank. */
static size_t eliminate(uint64_t *matrix, size_t rows, size_t words, size_t columns,
                        uint32_t *pivots) {
    size_t rank = 0;
    for (size_t column = 0; column < columns && rank < rows; column++) {
        const size_t word = column / 64;
        const uint64_t mask = (uint64_t)1 << column % 64;
        size_t found = rank;
        while (found < rows && !(matrix[found * words + word] & mask)) found++;
        if (found == rows) continue;
        uint64_t *const pivot = matrix + rank * words;
        if (found != rank)
            for (size_t w = word; w < words; w++) pivot[w] ^= matrix[found * words + w];
        for (size_t r = 0; r < rows; r++) {
            uint64_t *const row = matrix + r * words;
            if (r != rank && row[word] & mask)
                for (size_t w = word; w < words; w++) row[w] ^= pivot[w];
        }
        pivots[rank++] = (uint32_t)column;
    }
    return rank;
}

static int as_checks(const Py_buffer *starts, const Py_buffer *bits, size_t width, Checks *checks) {
    *checks = (Checks){starts->buf, bits->buf, items(starts, 4, 4) - 1};
    if (!items(starts, 4, 4) || !items(bits, 4, 4) || !all_below(bits, width)) return 0;
    for (size_t c = 0; c < checks->count; c++)
        if (checks->starts[c] > checks->starts[c + 1]) return 0;
    return checks->starts[checks->count] == items(bits, 4, 4);
}

KERNEL(propagate) {
    Py_ssize_t rounds;
    Checks checks;
    PARSE("(y*y*)y*O&nw*", v, v + 1, v + 2, INPUT(v + 3), &rounds, v + 4);
    size_t width = 4; /* bits in a label */
    while (width && columns_of(v + 3) != 1 << width) width--;
    const size_t symbols = width ? items(v + 3, (size_t)4 << width, 4) : 0;
    RUN_IF(symbols && small(rounds) && items(v + 4, 8 * width, 8) == symbols &&
               as_checks(v, v + 1, symbols * width, &checks) &&
               items(v + 2, 1, 1) == checks.count,
           result = propagate(&checks, v[2].buf, v[3].buf, symbols, width, (size_t)rounds,
                              v[4].buf));
    return result < 0 ? PyErr_NoMemory() : PyBool_FromLong(result > 0);
}

KERNEL(eliminate) {
    Py_ssize_t columns;
    PARSE("w*nw*", v, &columns, v + 1);
    const size_t rows = items(v + 1, 4, 4), words = items(v, 8 * rows, 8);
    RUN_IF(words && small(columns) && ((size_t)columns + 63) / 64 <= words,
           result = (long long)eliminate(v[0].buf, rows, words, (size_t)columns, v[1].buf));
    return PyLong_FromLongLong(result);
}
