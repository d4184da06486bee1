/* Following columns down what was received of them. ../reference/tracks.py tells the model.
 *
 * Every array has one column for each track, and the loops run over a tile of TILE tracks at once,
 * in a form that compilers turn into vector instructions.
 */

#define TILE 32
#define EACH_TRACK for (size_t t = 0; t < TILE; t++)

/* How to take a read: as codes, or if `is_soft` as floats. It is passed by value, so that most of
 * it can be a constant. */
typedef struct {
    int q, bits, by_rarity, is_soft;
} Alphabet;

typedef struct {
    float band[BAND][TILE], wrong[WINDOW][TILE], rarity[WINDOW][TILE];
    float own[BAND][TILE]; /* of a soft read: the chance that it gives the strand's symbol */
    float next[MAX_SYMBOLS][TILE], last[TILE];
    int32_t bases[WINDOW][TILE], symbol[TILE], shift[TILE];
    uint32_t codes[WINDOW / 4][TILE]; /* four to a word */
} TrackTile;

#define RARITY(j) (alphabet.by_rarity ? tile->rarity[j][t] : (float)alphabet.q)

static ALWAYS_INLINE void unpack_tile(TrackTile *restrict tile, const Rates rates,
                                      const Alphabet alphabet) {
    for (int j = 0; j < BAND + 2; j++) EACH_TRACK {
        const int32_t code = (int32_t)(tile->codes[j / 4][t] >> j % 4 * 8 & 255);
        const float stated = as_float((code >> alphabet.bits << 22) + ((127 - 20) << 23));
        const float wrong = rates.substituted + rates.by_quality * stated;
        tile->bases[j][t] = code & ((1 << alphabet.bits) - 1);
        tile->wrong[j][t] = wrong < 0.75f ? wrong : 0.75f;
        if (alphabet.by_rarity) tile->rarity[j][t] = stated * (1 << 20);
    }
}

/* The strand's known symbol is deleted, or is read. Then the band moves to keep up. */
static ALWAYS_INLINE void step_tile(TrackTile *restrict tile, size_t some, const Rates rates,
                                    const Alphabet alphabet) {
    const float kept = 1 - rates.inserted - rates.deleted, each = 1.0f / (float)(alphabet.q - 1);
    const float inserted = rates.inserted / (float)alphabet.q;
    float after[BAND + 2][TILE], arrived[TILE], total[TILE], moment[TILE];
    EACH_TRACK arrived[t] = total[t] = moment[t] = after[BAND + 1][t] = 0;
    for (int j = 0; j < BAND; j++) EACH_TRACK {
        const float here = tile->band[j][t];
        const float wrong = alphabet.is_soft ? rates.substituted : tile->wrong[j][t];
        const float hit = 1 - wrong, miss = wrong * each;
        const float now = after[j][t] = arrived[t] + here * rates.deleted;
        float emitted = tile->bases[j][t] == tile->symbol[t] ? hit : miss;
        if (alphabet.is_soft) emitted = miss + (hit - miss) * tile->own[j][t];
        arrived[t] = now * (inserted * RARITY(j)) + here * (kept * RARITY(j)) * emitted;
        total[t] += now;
        moment[t] += (float)j * now;
    }
    EACH_TRACK {
        const float sum = tile->last[t] = total[t] + arrived[t];
        total[t] = 1 / sum;
        const float mean = (moment[t] + BAND * arrived[t]) * total[t];
        tile->shift[t] = (mean > CENTRE + 0.5f) + (mean > CENTRE + 1.5f);
        after[BAND][t] = arrived[t];
    }
    /* Most bands move on by one. The windows of the others are moved, as if those did too. */
    for (size_t t = 0; t < some; t++) {
        const int by = tile->shift[t] - 1;
        for (int n = 0, j = by > 0 ? 1 : BAND; by && n < BAND; n++, j += by) {
            after[j][t] = after[j + by][t];
            if (alphabet.is_soft) continue; /* its prediction looks at the read again */
            tile->wrong[j][t] = tile->wrong[j + by][t];
            tile->bases[j][t] = tile->bases[j + by][t];
            if (alphabet.by_rarity) tile->rarity[j][t] = tile->rarity[j + by][t];
        }
    }
    for (int j = 0; j < BAND; j++) EACH_TRACK tile->band[j][t] = after[j + 1][t] * total[t] + 1e-7f;
}

/* The ratio that the next step would give, for each symbol that the strand may have next. */
static ALWAYS_INLINE void predict_tile(TrackTile *restrict tile, const Rates rates,
                                       const Alphabet alphabet) {
    const float kept = 1 - rates.inserted - rates.deleted, each = 1.0f / (float)(alphabet.q - 1);
    float any[TILE], gain[BAND][TILE]; /* whatever the symbol, and more if it is the one read */
    EACH_TRACK any[t] = 0;
    for (int j = 0; j < BAND; j++) EACH_TRACK {
        const float wrong = tile->wrong[j + 1][t], here = tile->band[j][t];
        const float read = kept * RARITY(j + 1);
        gain[j][t] = here * (read - wrong * (read * (1 + each)));
        any[t] += here * (rates.deleted + wrong * (read * each));
    }
    for (int s = 0; s < alphabet.q; s++) EACH_TRACK {
        float sum = 0;
        for (int j = 0; j < BAND; j++) sum += only_if(tile->bases[j + 1][t] == s, gain[j][t]);
        tile->next[s][t] = any[t] + sum;
    }
}

static inline const uint8_t *window_of(const Tracks *tracks, size_t i, const uint8_t *reads,
                                       size_t width) {
    return reads + tracks->read[i] * width + smaller(tracks->position[i], width - WINDOW);
}

/* Fills in `tile->next` for one track, whose band starts at `read`. Its rows are `width` apart. */
static inline void predict_soft(TrackTile *restrict tile, size_t t, const float *read, size_t width,
                                const Rates rates, size_t q) {
    const float kept = 1 - rates.inserted - rates.deleted;
    const float hit = 1 - rates.substituted, miss = rates.substituted / (float)(q - 1);
    float weights[BAND], any = 0;
    for (size_t j = 0; j < BAND; j++) {
        weights[j] = tile->band[j][t] * kept * read[q * width + j];
        any += tile->band[j][t] * rates.deleted + weights[j] * miss;
    }
    for (size_t s = 0; s < q; s++) {
        float sum = 0;
        for (size_t j = 0; j < BAND; j++) sum += weights[j] * read[s * width + j];
        tile->next[s][t] = any + (hit - miss) * sum;
    }
}

/* Some rows, each with a symbol for every strand. */
typedef struct {
    const uint8_t *symbols;
    size_t count, strands;
} KnownRows;

static ALWAYS_INLINE void advance_some(const Tracks *tracks, size_t first, size_t some,
                                       const void *reads, size_t width, const KnownRows *rows,
                                       const Rates *rates, TrackTile *tile, Alphabet alphabet) {
    const size_t count = tracks->count, q = (size_t)alphabet.q;
    float *logs_so_far = tracks->ratios + (q + 1) * count + first;
    const float *soft[TILE]; /* where each band started before its last step */
    for (size_t j = 0; j < BAND; j++)
        for (size_t t = 0; t < some; t++) tile->band[j][t] = tracks->band[j * count + first + t];
    for (size_t row = 0; row < rows->count; row++) {
        for (size_t t = 0, i = first; t < some; t++, i++) {
            const uint8_t symbol = rows->symbols[row * rows->strands + tracks->strand[i]];
            tile->symbol[t] = symbol;
            if (alphabet.is_soft) {
                soft[t] = (const float *)reads + smaller(tracks->position[i], width - WINDOW);
                const float *own = soft[t] + smaller(symbol, q - 1) * width;
                for (size_t j = 0; j < BAND; j++) tile->own[j][t] = own[j];
                for (size_t j = 0; j < BAND; j++) tile->rarity[j][t] = soft[t][q * width + j];
                continue;
            }
            const uint8_t *read = window_of(tracks, i, reads, width);
            PREFETCH(window_of(tracks, smaller(i + TILE, count - 1), reads, width));
            for (int j = 0; j < WINDOW / 4; j++) memcpy(&tile->codes[j][t], read + 4 * j, 4);
        }
        if (!alphabet.is_soft) unpack_tile(tile, *rates, alphabet);
        step_tile(tile, some, *rates, alphabet);
        float logs[TILE];
        EACH_TRACK logs[t] = quick_log(tile->last[t]);
        for (size_t t = 0; t < some; t++) logs_so_far[t] += logs[t];
        for (size_t t = 0; t < some; t++) tracks->position[first + t] += (uint32_t)tile->shift[t];
    }
    if (!alphabet.is_soft) predict_tile(tile, *rates, alphabet);
    else
        for (size_t t = 0; t < some; t++)
            predict_soft(tile, t, soft[t] + tile->shift[t], width, *rates, q);
    for (size_t j = 0; j < BAND; j++)
        for (size_t t = 0; t < some; t++) tracks->band[j * count + first + t] = tile->band[j][t];
    for (size_t s = 0; s < q; s++)
        for (size_t t = 0; t < some; t++) tracks->ratios[s * count + first + t] = tile->next[s][t];
    for (size_t t = 0; t < some; t++) tracks->ratios[q * count + first + t] = tile->last[t];
}

static ALWAYS_INLINE void advance_all(const Tracks *tracks, const void *reads, size_t width,
                                      const KnownRows *rows, const Rates *rates,
                                      Alphabet alphabet) {
    TrackTile tile;
    memset(&tile, 0, sizeof tile);
    const size_t whole = tracks->count / TILE * TILE;
    for (size_t first = 0; first < whole; first += TILE)
        advance_some(tracks, first, TILE, reads, width, rows, rates, &tile, alphabet);
    advance_some(tracks, whole, tracks->count - whole, reads, width, rows, rates, &tile, alphabet);
}

static void advance(const Tracks *tracks, const uint8_t *reads, size_t width, const KnownRows *rows,
                    const Rates *rates, int q, int by_rarity) {
    const int bits = 1 + (q > 2) + (q > 4) + (q > 8);
    if (by_rarity) advance_all(tracks, reads, width, rows, rates, (Alphabet){q, bits, 1, 0});
    else advance_all(tracks, reads, width, rows, rates, (Alphabet){4, 2, 0, 0});
}

/* Tracks of one read are neighbours, and compete for it. */
static void update_posteriors(const uint32_t *source, const float *ratio, float *posterior,
                              size_t count, float stays) {
    for (size_t first = 0, end; first < count; first = end) {
        float before = 0, after = 0;
        for (end = first; end < count && source[end] == source[first]; end++) {
            before += posterior[end];
            after += posterior[end] *= ratio[end];
        }
        const float scale = stays / (after + (before < stays ? 1 - before : 1 - stays));
        for (size_t t = first; t < end; t++) posterior[t] = posterior[t] * scale + 1e-20f;
    }
}

static void vote(const float *ratios, const float *posterior, const float *weight,
                 const uint32_t *strand, size_t count, float *evidence) {
    for (size_t first = 0; first < count; first += TILE) {
        const size_t some = smaller(count - first, TILE);
        float logs[4][TILE];
        for (size_t s = 0; s < 4; s++)
            for (size_t t = 0, i = first; t < some; t++, i++)
                logs[s][t] =
                    weight[i] * quick_log(posterior[i] * ratios[s * count + i] + 1 - posterior[i]);
        for (size_t t = 0; t < some; t++)
            for (size_t s = 0; s < 4; s++)
                evidence[4 * (size_t)strand[first + t] + s] += logs[s][t];
    }
}

KERNEL(advance) {
    Rates rates;
    int by_rarity;
    PARSE("(w*w*y*y*w*)O&O&(ffff)p", v, v + 1, v + 2, v + 3, v + 4, INPUT(v + 5), INPUT(v + 6),
          &rates.substituted, &rates.by_quality, &rates.deleted, &rates.inserted, &by_rarity);
    const Py_ssize_t width = columns_of(v + 5);
    const size_t strands = (size_t)columns_of(v + 6), count = items(v + 1, 4, 4);
    const size_t q = items(v + 4, 4 * count, 4) - 2;
    const KnownRows rows = {v[6].buf, items(v + 6, strands, 1), strands};
    const Tracks tracks = {v[0].buf, v[1].buf, v[2].buf, v[3].buf, v[4].buf, count};
    RUN_IF(count && items(v, 4 * BAND, 4) == count && items(v + 2, 4, 4) == count &&
               items(v + 3, 4, 4) == count && (by_rarity ? 2 <= q && q <= MAX_SYMBOLS : q == 4) &&
               width >= WINDOW && all_below(v + 2, items(v + 5, (size_t)width, 1)) &&
               rows.count && all_below(v + 3, strands),
           advance(&tracks, v[5].buf, (size_t)width, &rows, &rates, (int)q, by_rarity));
    Py_RETURN_NONE;
}

KERNEL(advance_soft) {
    Rates rates;
    PARSE("(w*w*y*y*w*)y*O&(ffff)", v, v + 1, v + 2, v + 3, v + 4, v + 5, INPUT(v + 6),
          &rates.substituted, &rates.by_quality, &rates.deleted, &rates.inserted);
    const size_t strands = (size_t)columns_of(v + 6), count = items(v + 1, 4, 4);
    const size_t q = items(v + 4, 4 * count, 4) - 2, width = items(v + 5, 4 * (q + 1), 4);
    const KnownRows rows = {v[6].buf, items(v + 6, strands, 1), strands};
    const Tracks tracks = {v[0].buf, v[1].buf, v[2].buf, v[3].buf, v[4].buf, count};
    RUN_IF(count && items(v, 4 * BAND, 4) == count && items(v + 3, 4, 4) == count && 2 <= q &&
               q <= MAX_SYMBOLS && width >= WINDOW && rows.count && all_below(v + 3, strands),
           advance_all(&tracks, v[5].buf, width, &rows, &rates, (Alphabet){(int)q, 0, 1, 1}));
    Py_RETURN_NONE;
}

KERNEL(update_posteriors) {
    float stays;
    PARSE("y*y*w*f", v, v + 1, v + 2, &stays);
    const size_t count = items(v, 4, 4);
    RUN_ON_IF(v[0].len, count && items(v + 1, 4, 4) == count && items(v + 2, 4, 4) == count,
              update_posteriors(v[0].buf, v[1].buf, v[2].buf, count, stays));
    Py_RETURN_NONE;
}

KERNEL(vote) {
    PARSE("y*y*y*y*w*", v, v + 1, v + 2, v + 3, v + 4);
    const size_t count = items(v, 16, 4);
    RUN_IF(count && items(v + 1, 4, 4) == count && items(v + 2, 4, 4) == count &&
               items(v + 3, 4, 4) == count && all_below(v + 3, items(v + 4, 16, 4)),
           vote(v[0].buf, v[1].buf, v[2].buf, v[3].buf, count, v[4].buf));
    Py_RETURN_NONE;
}
