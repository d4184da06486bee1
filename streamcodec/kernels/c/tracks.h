/* Following reads down the rows of a pool. ../twins/tracks.py tells the model.
 *
 * Every array has one column for each track, and the loops run over a tile of TILE tracks at once,
 * in a form that compilers turn into vector instructions.
 */

#define TILE 32
#define EACH_TRACK for (size_t t = 0; t < TILE; t++)

static inline float as_float(int32_t bits) {
    float value;
    memcpy(&value, &bits, 4);
    return value;
}

/* The chance that a base of a read is wrong. Its upper six bits are about 2 log2(quality's). */
static inline float chance_wrong(int32_t code, const Rates *rates) {
    const float stated = as_float((code >> 2 << 22) + ((127 - 20) << 23));
    const float wrong = rates->substituted + rates->by_quality * stated;
    return wrong < 0.75f ? wrong : 0.75f;
}

typedef struct {
    float band[BAND + 3][TILE], ratio[TILE], next[4][TILE];
    int32_t codes[BAND + 2][TILE], symbol[TILE], shift[TILE];
} TrackTile;

/* The strand's known symbol is deleted, or is read. Then the band moves to keep up. */
static inline void step_tile(TrackTile *restrict tile, const Rates rates) {
    const float kept = 4 * (1 - rates.inserted - rates.deleted);
    float after[BAND + 3][TILE] = {{0}}, total[TILE] = {0}, moment[TILE] = {0};
    for (int j = 0; j < BAND; j++) EACH_TRACK {
        const float wrong = chance_wrong(tile->codes[j][t], &rates);
        const float same = (float)((tile->codes[j][t] & 3) == tile->symbol[t]);
        const float emitted = wrong * (1.0f / 3) + same * (1 - wrong * (4.0f / 3));
        after[j][t] += tile->band[j][t] * rates.deleted;
        after[j + 1][t] = tile->band[j][t] * kept * emitted;
    }
    for (int j = 1; j <= BAND; j++) EACH_TRACK after[j][t] += rates.inserted * after[j - 1][t];
    for (int j = 0; j <= BAND; j++) EACH_TRACK {
        total[t] += after[j][t];
        moment[t] += (float)j * after[j][t];
    }
    EACH_TRACK {
        tile->ratio[t] = total[t];
        tile->shift[t] = (moment[t] > (CENTRE + 0.5f) * total[t]) +
                         (moment[t] > (CENTRE + 1.5f) * total[t]);
        total[t] = 1 / total[t];
    }
    for (int j = 0; j < BAND; j++) EACH_TRACK {
        const int32_t shift = tile->shift[t];
        const float a = after[j][t], b = after[j + 1][t], c = after[j + 2][t];
        const int32_t x = tile->codes[j][t], y = tile->codes[j + 1][t], z = tile->codes[j + 2][t];
        tile->band[j][t] = (shift == 0 ? a : shift == 1 ? b : c) * total[t] + 1e-7f;
        tile->codes[j][t] = shift == 0 ? x : shift == 1 ? y : z;
    }
}

/* The ratio that the next step would give, for each symbol that the strand may have next. */
static inline void predict_tile(TrackTile *restrict tile, const Rates rates) {
    const float kept = 4 * (1 - rates.inserted - rates.deleted);
    float any[TILE] = {0}, by_base[4][TILE] = {{0}};
    for (int j = 0; j < BAND; j++) EACH_TRACK {
        const float wrong = chance_wrong(tile->codes[j][t], &rates), here = tile->band[j][t];
        const float gain = here * kept * (1 - wrong * (4.0f / 3));
        any[t] += here * (rates.deleted + kept * wrong * (1.0f / 3));
        for (int s = 0; s < 4; s++) by_base[s][t] += (float)((tile->codes[j][t] & 3) == s) * gain;
    }
    for (int s = 0; s < 4; s++) EACH_TRACK tile->next[s][t] = any[t] + by_base[s][t];
}

static void advance(const Tracks *tracks, const uint8_t *reads, size_t width, const uint8_t *row,
                    const Rates *rates) {
    const size_t count = tracks->count, last = width - BAND - 2;
    TrackTile tile = {{{0}}, {0}, {{0}}, {{0}}, {0}, {0}};
    for (size_t first = 0; first < count; first += TILE) {
        const size_t some = smaller(count - first, TILE);
        for (size_t t = 0; t < some; t++) {
            const uint8_t *read = reads + tracks->read[first + t] * width +
                                  smaller(tracks->position[first + t], last);
            for (int j = 0; j < BAND + 2; j++) tile.codes[j][t] = read[j];
            tile.symbol[t] = row[tracks->strand[first + t]];
        }
        for (size_t j = 0; j < BAND; j++)
            memcpy(tile.band[j], tracks->band + j * count + first, 4 * some);
        step_tile(&tile, *rates);
        predict_tile(&tile, *rates);
        for (size_t j = 0; j < BAND; j++)
            memcpy(tracks->band + j * count + first, tile.band[j], 4 * some);
        for (size_t s = 0; s < 4; s++)
            memcpy(tracks->ratios + s * count + first, tile.next[s], 4 * some);
        memcpy(tracks->ratios + 4 * count + first, tile.ratio, 4 * some);
        for (size_t t = 0; t < some; t++) tracks->position[first + t] += (uint32_t)tile.shift[t];
    }
}

/* The natural logarithm to about 1e-5, from the exponent and a series in the mantissa. */
static inline float quick_log(float x) {
    int32_t bits;
    memcpy(&bits, &x, 4);
    const float mantissa = as_float((bits & 0x7FFFFF) | 0x3F800000);
    const float z = (mantissa - 1) / (mantissa + 1), square = z * z;
    return 0.69314718f * (float)((bits >> 23) - 127) +
           z * (2 + square * (2.0f / 3 + square * (2.0f / 5 + square * (2.0f / 7))));
}

/* Tracks of one read are neighbours, and compete for it. */
static void share_out(const uint32_t *rivals, const float *ratio, float *share, size_t count,
                      float stays) {
    for (size_t first = 0, end; first < count; first = end) {
        float before = 0, after = 0;
        for (end = first; end < count && rivals[end] == rivals[first]; end++) {
            before += share[end];
            after += share[end] *= ratio[end];
        }
        const float scale = stays / (after + (before < stays ? 1 - before : 1 - stays));
        for (size_t t = first; t < end; t++) share[t] = share[t] * scale + 1e-20f;
    }
}

static void vote(const float *ratios, const float *share, const float *weight,
                 const uint32_t *strand, size_t count, float *evidence) {
    for (size_t first = 0; first < count; first += TILE) {
        const size_t some = smaller(count - first, TILE);
        float logs[4][TILE];
        for (size_t s = 0; s < 4; s++)
            for (size_t t = 0, i = first; t < some; t++, i++)
                logs[s][t] = weight[i] * quick_log(share[i] * ratios[s * count + i] + 1 - share[i]);
        for (size_t t = 0; t < some; t++)
            for (size_t s = 0; s < 4; s++) evidence[4 * (size_t)strand[first + t] + s] += logs[s][t];
    }
}
