/* From evidence to likelihoods. See ../reference/calibration.py. */

#define CLAIMED_AT_ONCE 64 /* strands */

typedef struct {
    int32_t bins[4 * CLAIMED_AT_ONCE];
    float claims[4 * CLAIMED_AT_ONCE];
} Claims;

static void claims_of(const float *evidence, size_t strands, float least, Claims *out) {
    float behind[4 * CLAIMED_AT_ONCE];
    for (size_t s = 0; s < strands; s++) {
        const float *own = evidence + 4 * s;
        float best = own[0];
        for (size_t b = 1; b < 4; b++) best = own[b] > best ? own[b] : best;
        for (size_t b = 0; b < 4; b++) behind[4 * s + b] = best - own[b];
    }
    /* These three are apart, and have no branch, so that each becomes vector instructions. */
    for (size_t i = 0; i < 4 * strands; i++) behind[i] = clipped(behind[i], 0, BINS * BINS / 16);
    for (size_t i = 0; i < 4 * strands; i++) out->claims[i] = quick_exp(-behind[i]) + least;
    for (size_t i = 0; i < 4 * strands; i++) {
        const int32_t square = (int32_t)(16 * behind[i]);
        int32_t root = 0;
        for (int32_t bit = BINS / 2; bit; bit /= 2)
            root += bit & -((root + bit) * (root + bit) <= square);
        out->bins[i] = root;
    }
}

static void calibrate(const float *evidence, size_t strands, float least, const float *factors,
                      const float *prior, float *likelihoods, float *chances) {
    Claims some;
    for (size_t first = 0; first < strands; first += CLAIMED_AT_ONCE) {
        const size_t count = smaller(strands - first, CLAIMED_AT_ONCE);
        claims_of(evidence + 4 * first, count, least, &some);
        for (size_t i = 0; i < 4 * count; i++)
            likelihoods[4 * first + i] = some.claims[i] * factors[some.bins[i]];
    }
    for (size_t at = 0; at < 4 * strands; at += 4) {
        float weights[4];
        for (size_t b = 0; b < 4; b++) weights[b] = likelihoods[at + b] * prior[at + b];
        const float total = weights[0] + weights[1] + weights[2] + weights[3];
        for (size_t b = 0; b < 4; b++) chances[at + b] = weights[b] / total;
    }
}

static void count_claims(const float *evidence, size_t strands, float least, const uint8_t *row,
                         double *seen, double *expected) {
    Claims some;
    for (size_t first = 0; first < strands; first += CLAIMED_AT_ONCE) {
        const size_t count = smaller(strands - first, CLAIMED_AT_ONCE);
        claims_of(evidence + 4 * first, count, least, &some);
        for (size_t s = 0; s < count; s++) {
            const int32_t true_bin = some.bins[4 * s + (row[first + s] & 3)];
            seen[true_bin]++;
            if (true_bin) continue;
            for (size_t i = 4 * s; i < 4 * s + 4; i++) expected[some.bins[i]] += some.claims[i];
        }
    }
}

KERNEL(calibrate) {
    float least;
    PARSE("y*fy*y*w*w*", v, &least, v + 1, v + 2, v + 3, v + 4);
    const size_t strands = items(v, 16, 4);
    RUN_IF(strands && items(v + 1, 4, 4) == BINS && items(v + 2, 16, 4) == strands &&
               items(v + 3, 16, 4) == strands && items(v + 4, 16, 4) == strands,
           calibrate(v[0].buf, strands, least, v[1].buf, v[2].buf, v[3].buf, v[4].buf));
    Py_RETURN_NONE;
}

KERNEL(count_claims) {
    float least;
    PARSE("y*fy*w*w*", v, &least, v + 1, v + 2, v + 3);
    const size_t strands = items(v, 16, 4);
    RUN_IF(strands && items(v + 1, 1, 1) == strands && items(v + 2, 8, 8) == BINS &&
               items(v + 3, 8, 8) == BINS,
           count_claims(v[0].buf, strands, least, v[1].buf, v[2].buf, v[3].buf));
    Py_RETURN_NONE;
}
