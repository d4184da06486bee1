/* Correcting a word against its BCH syndrome: power sums, a locator, and the locator's roots.
 *
 * The field has `order` nonzero elements. An entry of its tables is masked before it is used as an
 * index, and exp has room for the sum of two. An error is named by its degree: the number of bits
 * after it in the word and its syndrome.
 */

static inline uint32_t log_of(const Bch *bch, uint32_t x) {
    return bch->log[x & bch->order] & (uint32_t)bch->order;
}

static inline uint32_t times(const Bch *bch, uint32_t a, uint32_t b) {
    return a && b ? bch->exp[log_of(bch, a) + log_of(bch, b)] : 0;
}

/* power < 2 * order */
static inline uint32_t reduced(uint32_t power, uint32_t order) {
    return power < order ? power : power - order;
}

/* Evaluates the remainder at alpha^1 .. alpha^2t. The even powers are squares of earlier ones. */
static void power_sums(const Bch *bch, const uint64_t *remainder, uint32_t *sums) {
    const uint32_t order = (uint32_t)bch->order;
    for (size_t j = 0; j <= 2 * bch->t; j++) sums[j] = 0;
    for (size_t limb = 0; limb < bch->limbs; limb++) {
        uint32_t powers[64], strides[64]; /* of each term in this limb */
        size_t terms = 0;
        for (uint64_t rest = remainder[limb]; rest; rest &= rest - 1, terms++) {
            powers[terms] = (uint32_t)(bch->bits - 1 - (64 * limb + ones_in(~rest & (rest - 1))));
            strides[terms] = reduced(2 * powers[terms], order);
        }
        for (size_t j = 1; j < 2 * bch->t; j += 2) {
            uint32_t sum = sums[j];
            for (size_t i = 0; i < terms; i++) sum ^= bch->exp[powers[i]];
            for (size_t i = 0; i < terms; i++) powers[i] = reduced(powers[i] + strides[i], order);
            sums[j] = sum;
        }
    }
    for (size_t j = 2; j <= 2 * bch->t; j += 2) sums[j] = times(bch, sums[j / 2], sums[j / 2]);
}

/* Berlekamp-Massey. In a binary code every second discrepancy is zero. Returns the degree. */
static size_t find_locator(const Bch *bch, const uint32_t *sums, uint32_t *locator) {
    uint32_t before[2 * MAX_T + 1], saved[2 * MAX_T + 1], last = 1;
    size_t degree = 0, before_degree = 0, gap = 1;
    memset(locator, 0, (2 * bch->t + 1) * sizeof *locator);
    locator[0] = before[0] = 1;
    for (size_t step = 0; step < 2 * bch->t; step += 2, gap += 2) {
        uint32_t miss = 0;
        for (size_t i = 0; i <= degree; i++) miss ^= times(bch, locator[i], sums[step + 1 - i]);
        if (!miss) continue;
        uint32_t scale = bch->exp[log_of(bch, miss) + bch->order - log_of(bch, last)];
        memcpy(saved, locator, (degree + 1) * sizeof *saved);
        for (size_t i = 0; i <= before_degree; i++)
            locator[i + gap] ^= times(bch, scale, before[i]);
        if (2 * degree <= step) {
            memcpy(before, saved, (degree + 1) * sizeof *saved);
            before_degree = degree;
            degree = step + 1 - degree;
            last = miss;
            gap = 0;
        }
    }
    return degree;
}

#define SCAN 64 /* degrees tried at once */

/* Chien search: the first degree from `at` on whose power of alpha is a root of the polynomial
 * with these count + 1 coefficients, highest first. Returns `length` or more if there is none.
 * Within one scan a term's exponent grows by less than the order, so it needs no reduction. */
static size_t next_root(const Bch *bch, const uint32_t *locator, size_t count, size_t at,
                        size_t length) {
    const uint32_t order = (uint32_t)bch->order, scan = (uint32_t)smaller(SCAN, order / count);
    uint32_t powers[MAX_T], values[SCAN];
    for (size_t i = 0; i < count; i++)
        powers[i] = (uint32_t)((log_of(bch, locator[i]) + (uint64_t)at * (count - i)) % order);
    for (; at < length; at += scan) {
        uint32_t hit = 0;
        for (size_t k = 0; k < SCAN; k++) values[k] = locator[count];
        for (size_t i = 0; i < count; i++) {
            if (!locator[i]) continue;
            const uint32_t *term = bch->exp + powers[i], stride = (uint32_t)(count - i);
            for (size_t k = 0; k < scan; k++) values[k] ^= term[k * stride];
            powers[i] = reduced(powers[i] + scan * stride, order);
        }
        for (size_t k = 0; k < scan; k++) hit |= !values[k];
        for (size_t k = 0; hit; k++)
            if (!values[k]) return at + k;
    }
    return length;
}

/* Clears from `image` the lowest bit of `pivot`, if it is there, and keeps its source in step. */
static inline void clear_pivot(uint32_t *image, uint32_t *source, uint32_t pivot,
                             uint32_t pivot_source) {
    const uint32_t mask = *image & pivot & (0 - pivot) ? UINT32_MAX : 0;
    *image ^= pivot & mask;
    *source ^= pivot_source & mask;
}

/* The two roots of x^2 + b x + c, lower degree first. With x = b y this is y^2 + y = c / b^2,
 * which is linear in the bits of y, so elimination solves it. Returns 0 if it has no two roots. */
static int solve_quadratic(const Bch *bch, uint32_t b, uint32_t c, size_t *degrees) {
    uint32_t images[32], sources[32], size = 0, y = 0;
    if (!b || !c) return 0;
    const uint32_t inverse = bch->exp[bch->order - log_of(bch, b)];
    uint32_t rest = times(bch, c, times(bch, inverse, inverse));
    for (uint32_t bit = 2; bit < bch->order; bit *= 2, size++) {
        uint32_t image = times(bch, bit, bit) ^ bit, source = bit;
        for (size_t i = 0; i < size; i++) clear_pivot(&image, &source, images[i], sources[i]);
        clear_pivot(&rest, &y, images[size] = image, sources[size] = source);
    }
    const size_t one = log_of(bch, times(bch, b, y)), other = log_of(bch, times(bch, b, y ^ 1));
    degrees[one > other] = one;
    degrees[one <= other] = other;
    return !rest;
}

/* The degrees of the errors, in rising order. Returns whether all are there, below `length`.
 * Each root that is found is divided out of the locator, and the last two need no search. */
static int find_errors(const Bch *bch, uint32_t *locator, size_t count, size_t length,
                       size_t *errors) {
    size_t at = 0;
    if (!count || !locator[count]) return 0;
    for (; count > 2; count--) {
        if ((at = next_root(bch, locator, count, at, length)) >= length) return 0;
        for (size_t i = 1; i < count; i++) locator[i] ^= times(bch, locator[i - 1], bch->exp[at]);
        *errors++ = at++;
    }
    if (count == 1)
        errors[0] = log_of(bch, locator[1]);
    else if (!solve_quadratic(bch, locator[1], locator[2], errors))
        return 0;
    return at <= errors[0] && errors[count - 1] < length;
}

/* Mends a word against a stored syndrome. Returns the wrong bits in both, or -1 for too many. */
static int mend_word(const Divider *divider, uint16_t *word, size_t units, const uint8_t *stored,
                     size_t bit) {
    const Bch *bch = divider->bch;
    uint64_t remainder[MAX_LIMBS], any = 0;
    syndrome_of(divider, word, units, remainder);
    for (size_t i = 0; i < bch->bits; i += 32)
        remainder[i / 64] ^= get_bits(stored, bit + i, smaller(32, bch->bits - i)) << i % 64;
    if (bch->bits % 64)
        remainder[bch->limbs - 1] = low_bits(remainder[bch->limbs - 1], bch->bits % 64);
    for (size_t j = 0; j < bch->limbs; j++) any |= remainder[j];
    if (!any) return 0;

    uint32_t sums[2 * MAX_T + 1], locator[2 * MAX_T + 1];
    size_t errors[MAX_T], length = 16 * units + bch->bits;
    power_sums(bch, remainder, sums);
    size_t wrong = find_locator(bch, sums, locator);
    if (wrong > bch->t || !find_errors(bch, locator, wrong, length, errors)) return -1;
    for (size_t i = 0; i < wrong; i++) {
        size_t at = length - 1 - errors[i];
        if (at < 16 * units) word[at / 16] ^= (uint16_t)(1u << at % 16);
    }
    return (int)wrong;
}

static int correct(const Bch *bch, uint16_t *word, size_t units, const uint8_t *stored,
                   size_t bit) {
    const Divider tables_only = {bch, NULL, 0};
    return mend_word(&tables_only, word, units, stored, bit);
}

KERNEL(syndromes) {
    Py_ssize_t t, bits, bit;
    Bch bch;
    PARSE("(y*y*y*nn)y*O&w*n", v, v + 1, v + 2, &t, &bits, v + 3, INPUT(v + 4), v + 5, &bit);
    const Py_ssize_t units = columns_of(v + 4);
    const size_t planes = items(v + 3, sizeof(Plane), 4), rows = items(v + 4, 2 * (size_t)units, 2);
    RUN_IF(rows && small(units) && planes_fit(v[3].buf, planes, (size_t)units) &&
               as_bch(v, t, bits, longest_plane(v[3].buf, planes), &bch) &&
               holds(v + 5, bit, rows * planes, bch.bits),
           syndromes(&bch, v[3].buf, planes, v[4].buf, rows, (size_t)units, v[5].buf, (size_t)bit));
    Py_RETURN_NONE;
}

KERNEL(correct) {
    Py_ssize_t t, bits, bit;
    Bch bch;
    PARSE("(y*y*y*nn)w*y*n", v, v + 1, v + 2, &t, &bits, v + 3, v + 4, &bit);
    const size_t units = items(v + 3, 2, 2);
    RUN_IF(units && as_bch(v, t, bits, units, &bch) && holds(v + 4, bit, 1, bch.bits),
           result = correct(&bch, v[3].buf, units, v[4].buf, (size_t)bit));
    return PyLong_FromLongLong(result);
}
