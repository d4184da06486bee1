/* Solving sparse checks for erased bits, by inactivation. See ../reference/erasures.py.
 *
 * A check with one open bit gives that bit. When there is none, a bit is set aside as an unknown,
 * and the others are expressed by it. Only those few unknowns need dense elimination.
 */

#define ERASED 2
#define SET_ASIDE UINT32_MAX

typedef struct {
    uint32_t *open;            /* [check]: its open bits, or SET_ASIDE once it has given one */
    uint32_t *firsts, *owners; /* the checks of each erased bit */
    uint32_t *ready, *order;   /* checks with one open bit; bits as they were closed */
    uint32_t *giver;           /* [bit]: 1 more than the check that gave it, or SET_ASIDE, or 0 */
} Peeling;

/* Closes every erased bit that is on a check. Returns how many, and counts those set aside. */
static size_t peel(const Checks *checks, const uint8_t *bits, size_t count, Peeling p, size_t *aside) {
    size_t ready = 0, closed = 0;
    for (size_t e = 0; e < checks->starts[checks->count]; e++) p.firsts[checks->bits[e]]++;
    for (size_t b = 0; b < count; b++) p.firsts[b + 1] += p.firsts[b];
    for (uint32_t c = 0; c < checks->count; c++) {
        for (size_t e = checks->starts[c]; e < checks->starts[c + 1]; e++)
            p.owners[--p.firsts[checks->bits[e]]] = c, p.open[c] += bits[checks->bits[e]] == ERASED;
        if (p.open[c] == 1) p.ready[ready++] = c;
    }
    for (;;) {
        uint32_t c = 0, least = SET_ASIDE - 1; /* less 1, so that a check with none is the greatest */
        if (ready) {
            if (p.open[c = p.ready[--ready]] != 1) continue;
        } else {
            for (uint32_t i = 0; i < checks->count && least > 1; i++)
                if (p.open[i] - 1 < least) least = p.open[i] - 1, c = i;
            if (least == SET_ASIDE - 1) return closed;
        }
        const uint32_t *bit = checks->bits + checks->starts[c];
        while (bits[*bit] != ERASED || p.giver[*bit]) bit++;
        const int is_given = p.open[c] == 1;
        p.giver[p.order[closed++] = *bit] = is_given ? c + 1 : SET_ASIDE, *aside += !is_given;
        for (size_t e = p.firsts[*bit]; e < p.firsts[*bit + 1]; e++)
            if (--p.open[p.owners[e]] == 1) p.ready[ready++] = p.owners[e];
        if (is_given) p.open[c] = SET_ASIDE;
    }
}

/* A check's sum, by the unknowns and in place `aside` a constant. `forms` has each erased bit's. */
static inline void sum_of(const Checks *checks, size_t c, uint64_t parity, const uint8_t *bits,
                          const uint64_t *forms, size_t aside, uint64_t *restrict sum) {
    const size_t words = aside / 64 + 1;
    memset(sum, 0, 8 * words);
    for (size_t e = checks->starts[c]; e < checks->starts[c + 1]; e++) {
        const size_t b = checks->bits[e];
        if (bits[b] != ERASED) parity ^= bits[b];
        else for (size_t w = 0; w < words; w++) sum[w] ^= forms[b * words + w];
    }
    sum[aside / 64] ^= (parity & 1) << aside % 64;
}

/* Returns 1 if there is just one solution, and -1 if out of memory. */
static int fill_erasures(const Checks *checks, const uint8_t *syndrome, uint8_t *bits, size_t count) {
    const size_t rows = checks->count, edges = checks->starts[rows];
    uint32_t *room = calloc(2 * rows + 3 * count + 1 + edges, 4), *firsts = room + 2 * rows;
    if (!room) return -1;
    const Peeling p = {room, firsts, firsts + 3 * count + 1, room + rows, firsts + count + 1,
                       firsts + 2 * count + 1};
    size_t aside = 0, left = 0, erased = 0;
    const size_t closed = peel(checks, bits, count, p, &aside), words = aside / 64 + 1;
    uint64_t *forms = calloc((count + rows + 1) * words, 8), *dense = forms + count * words;
    if (!forms) return free(room), -1;
    for (size_t i = 0, unknown = 0; i < closed; i++) {
        const size_t b = p.order[i], c = p.giver[b] - 1;
        if (p.giver[b] == SET_ASIDE) {
            forms[b * words + unknown / 64] = (uint64_t)1 << unknown % 64, unknown++;
        } else {
            sum_of(checks, c, syndrome[c], bits, forms, aside, dense);
            memcpy(forms + b * words, dense, 8 * words);
        }
    }
    for (size_t c = 0; c < rows; c++)
        if (p.open[c] != SET_ASIDE)
            sum_of(checks, c, syndrome[c], bits, forms, aside, dense + words * left++);
    for (size_t b = 0; b < count; b++) erased += bits[b] == ERASED;
    /* The constant's column has a pivot only if the checks contradict each other. */
    const int is_solved = closed == erased &&
                          eliminate(dense, left, words, aside + 1, p.ready) == aside &&
                          (!aside || p.ready[aside - 1] == aside - 1);
    uint64_t *values = dense + rows * words;
    memset(values, 0, 8 * words);
    for (size_t u = 0; is_solved && u <= aside; u++)
        values[u / 64] |= (u < aside ? dense[u * words + aside / 64] >> aside % 64 & 1 : 1) << u % 64;
    for (size_t i = 0; is_solved && i < closed; i++) {
        uint64_t sum = 0;
        for (size_t w = 0; w < words; w++) sum ^= forms[p.order[i] * words + w] & values[w];
        for (int half = 32; half; half /= 2) sum ^= sum >> half;
        bits[p.order[i]] = sum & 1;
    }
    free(room), free(forms);
    return is_solved;
}

KERNEL(fill_erasures) {
    Checks checks;
    PARSE("(y*y*)y*w*", v, v + 1, v + 2, v + 3);
    const size_t count = (size_t)v[3].len;
    RUN_IF(count < 1 << 20 && as_checks(v, v + 1, count, &checks) &&
               items(v + 2, 1, 1) == checks.count,
           result = fill_erasures(&checks, v[2].buf, v[3].buf, count));
    return result < 0 ? PyErr_NoMemory() : PyBool_FromLong(result > 0);
}
