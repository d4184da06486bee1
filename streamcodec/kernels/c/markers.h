/* Finding known symbols among slipped ones. ../reference/markers.py tells the model. */

#define RESCALED_EVERY 8 /* steps */

typedef struct {
    const uint8_t *codes;
    const float *ratios, *drift;
    size_t length, q, taps;
    float deleted;
} Received;

/* Makes the values sum to 1, and returns their sum. It is taken in lanes, to be vector code. */
static inline float rescale(float *restrict values, size_t width) {
    float sums[LANES], sum = 0;
    EACH_LANE sums[l] = 1e-37f;
    for (size_t i = 0; i < width; i += LANES) EACH_LANE sums[l] += values[i + l];
    EACH_LANE sum += sums[l];
    const float scale = 1 / sum;
    for (size_t i = 0; i < width; i++) values[i] = values[i] * scale + 1e-15f;
    return sum;
}

/* How well a marker ends at each place of a window, over the exponential of the result. */
static inline float fit(const Received *in, const uint8_t *marker, size_t size, int64_t first,
                        size_t width, float *restrict ends, float *restrict room) {
    const size_t span = width + size;
    float *restrict after = room + 1, *restrict ratios = after + width, logs = 0;
    for (size_t s = 0; s <= in->q; s++)
        for (size_t i = 0, at = (size_t)first; i < span; i++, at++)
            ratios[s * span + i] = at < in->length ? in->ratios[256 * s + in->codes[at]] : s < in->q;
    for (size_t i = 0; i < width; i++) ends[i] = 1;
    after[-1] = ends[width] = 0;
    for (size_t t = 0; t < size; t++) {
        const float *read = ratios + marker[t] * span + t, *extra = ratios + in->q * span + t;
        for (size_t i = 0; i < width; i++) after[i] = ends[i] * read[i] + ends[i + 1] * in->deleted;
        for (size_t i = 0; i < width; i++) ends[i] = after[i] + (after - 1)[i] * extra[i];
        if ((size - 1 - t) % RESCALED_EVERY == 0) logs += quick_log(rescale(ends, width));
    }
    return logs;
}

/* to[i] is the sum of drift[t] * from[i + shift + way * (t - taps / 2)]. */
static inline void drifted(const Received *in, const float *restrict from, ptrdiff_t shift, int way,
                           ptrdiff_t width, float *restrict to) {
    for (ptrdiff_t i = 0; i < width; i++) to[i] = 1e-6f;
    for (ptrdiff_t t = 0; t < (ptrdiff_t)in->taps; t++) {
        const ptrdiff_t by = shift + way * (t - (ptrdiff_t)in->taps / 2);
        const ptrdiff_t end = by > 0 ? width - by : width;
        for (ptrdiff_t i = by < 0 ? -by : 0; i < end; i++) to[i] += in->drift[t] * from[i + by];
    }
}

/* Returns 0 if out of memory. */
static int find_markers(const Received *in, const uint8_t *markers, size_t count, size_t size,
                        int64_t spacing, int64_t *firsts, float *chances, size_t width,
                        float *scores) {
    const size_t floats = (count + 3) * width + 2 + (in->q + 1) * (width + size);
    float *ends = malloc(floats * sizeof(float));
    if (!ends) return 0;
    float *other = ends + count * width + 1, *spare = other + width, *room = spare + width;
    for (size_t i = 0; i < width; i++) other[i] = 1 / (float)width;
    for (size_t c = 0; c < count; c++) {
        float *own = ends + c * width, *chance = chances + c * width;
        scores[c] = fit(in, markers + c * size, size, firsts[c], width, own, room);
        for (size_t i = 0; i < width; i++) chance[i] = other[i] * own[i];
        scores[c] += quick_log(rescale(chance, width));
        if (c + 1 == count) break;
        size_t best = 0;
        for (size_t i = 0; i < width; i++) best = chance[i] > chance[best] ? i : best;
        ptrdiff_t shift = scores[c] > 0 ? (ptrdiff_t)best - (ptrdiff_t)width / 2 : 0;
        shift = shift < -(spacing / 2) ? -(spacing / 2) : shift;
        firsts[c + 1] = firsts[c] + spacing + shift;
        drifted(in, chance, shift, -1, (ptrdiff_t)width, other);
    }
    for (size_t i = 0; i < width; i++) other[i] = 1;
    for (size_t c = count - 1; c--;) {
        for (size_t i = 0; i < width; i++) spare[i] = other[i] * ends[(c + 1) * width + i];
        rescale(spare, width);
        drifted(in, spare, firsts[c] + spacing - firsts[c + 1], 1, (ptrdiff_t)width, other);
        for (size_t i = 0; i < width; i++) chances[c * width + i] *= other[i];
        rescale(chances + c * width, width);
    }
    free(ends);
    return 1;
}

KERNEL(find_markers) {
    float deleted;
    Py_ssize_t spacing;
    PARSE("(y*y*f)O&ny*w*w*w*", v, v + 1, &deleted, INPUT(v + 2), &spacing, v + 3, v + 4, v + 5,
          v + 6);
    const size_t size = (size_t)columns_of(v + 2), count = items(v + 2, size, 1);
    const size_t width = items(v + 5, 4 * count, 4), q = items(v + 1, 4 * 256, 4) - 1;
    const Received in = {v[0].buf, v[1].buf, v[3].buf, (size_t)v[0].len, q, items(v + 3, 4, 4),
                         deleted};
    const uint8_t *markers = v[2].buf;
    const int64_t *firsts = v[4].buf, most = (int64_t)1 << 31;
    size_t greatest = 0;
    for (size_t i = 0; i < count * size; i++) greatest = markers[i] > greatest ? markers[i] : greatest;
    RUN_IF(count && count < 1 << 24 && width && width % LANES == 0 && greatest < q &&
               q <= MAX_SYMBOLS && in.taps && 0 <= spacing && spacing < most &&
               items(v + 4, 8, 8) == count && -most < *firsts && *firsts < most &&
               items(v + 6, 4, 4) == count,
           result = find_markers(&in, markers, count, size, spacing, v[4].buf, v[5].buf, width,
                                 v[6].buf));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
