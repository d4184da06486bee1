/* Finding primers and indexes in reads, in spite of errors. Both searches keep one bit for each
 * position of a short sequence. A base is the low two bits of its code, and UNKNOWN matches none.
 */

/* Myers's algorithm (1999): where in each read the pattern ends with the fewest edits. Each of its
 * letters has a bit for every base that matches it. */
static void locate(const uint8_t *reads, size_t count, size_t width, const uint8_t *pattern,
                   size_t length, uint32_t *ends, uint32_t *edits) {
    uint64_t matches[256] = {0};
    for (size_t code = 0; code < UNKNOWN; code++)
        for (size_t i = 0; i < length; i++)
            matches[code] |= (uint64_t)(pattern[i] >> code % 4 & 1) << i;
    for (size_t r = 0; r < count; r++, reads += width) {
        uint64_t rising = UINT64_MAX, falling = 0;
        size_t score = length, best = length, end = 0;
        for (size_t j = 0; j < width; j++) {
            const uint64_t equal = matches[reads[j]], vertical = equal | falling;
            const uint64_t horizontal = (((equal & rising) + rising) ^ rising) | equal;
            const uint64_t up = falling | ~(horizontal | rising), down = rising & horizontal;
            score += (size_t)(up >> (length - 1) & 1) - (size_t)(down >> (length - 1) & 1);
            rising = down << 1 | ~(vertical | up << 1);
            falling = up << 1 & vertical;
            /* A wrong last base ties with a missing one, and is the likelier. */
            if (score < best) best = score, end = j + 1;
            else if (score == best && end == j &&
                     (matches[reads[j - !!j]] >> (length - 1) & 1) == 0)
                end = j + 1;
        }
        ends[r] = (uint32_t)end, edits[r] = (uint32_t)best;
    }
}

/* Wu and Manber's automaton (1992). Bit j of within[d] says that the index so far is within d
 * edits of the read's first j bases. */
typedef struct {
    uint64_t within[MAX_EDITS + 1];
} Prefixes;

/* A bucket of indexes, whose common start is near enough to the read. */
typedef struct {
    size_t number;
    Prefixes prefixes;
} Bucket;

/* A large pool's table is not in the cache. So buckets wait until so many can be fetched at once. */
#define WAITING_BUCKETS 64

typedef struct {
    const IndexTable *indexes;
    const uint8_t *read;
    uint64_t matches[4];
    size_t width, limit, most, found;
    uint32_t *out;
    Bucket *waiting;
    size_t waiting_count;
} Search;

static inline Prefixes extended(Prefixes old, uint64_t matches) {
    Prefixes fresh = {{old.within[0] << 1 & matches}};
    for (int d = 1; d <= MAX_EDITS; d++)
        fresh.within[d] = (old.within[d] << 1 & matches) | old.within[d - 1] |
                          (old.within[d - 1] | fresh.within[d - 1]) << 1;
    return fresh;
}

static void try_index(Search *search, size_t index, Prefixes prefixes) {
    const IndexTable *indexes = search->indexes;
    for (size_t i = indexes->bucket_length; i < indexes->length; i++) {
        prefixes = extended(prefixes, search->matches[indexes->keys[index] >> (62 - 2 * i) & 3]);
        if (!prefixes.within[search->limit]) return;
    }
    if (search->found < search->most) search->out[search->found++] = (uint32_t)index;
}

static void try_waiting_buckets(Search *search) {
    const IndexTable *indexes = search->indexes;
    /* Many are empty. They are dropped without a branch, which could not be predicted. */
    size_t count = 0;
    uint8_t filled[WAITING_BUCKETS];
    for (size_t i = 0; i < search->waiting_count; i++) {
        const uint32_t *bounds = indexes->buckets + search->waiting[i].number;
        PREFETCH(indexes->keys + smaller(bounds[0], indexes->count));
        filled[count] = (uint8_t)i;
        count += bounds[0] < bounds[1];
    }
    for (size_t i = 0; i < count; i++) {
        const Bucket *bucket = search->waiting + filled[i];
        const uint32_t *bounds = indexes->buckets + bucket->number;
        const size_t end = smaller(bounds[1], indexes->count);
        for (size_t m = bounds[0]; m < end; m++) try_index(search, m, bucket->prefixes);
    }
    search->waiting_count = 0;
}

static void descend(Search *search, size_t prefix, size_t depth, Prefixes prefixes) {
    const IndexTable *indexes = search->indexes;
    const int has_spare = search->limit && prefixes.within[search->limit - 1];
    /* With no edit left, and one place in the read, the rest must be as the read has it. */
    uint64_t *place = prefixes.within + search->limit;
    if (!has_spare && !(*place & (*place - 1)) && depth < indexes->bucket_length) {
        const size_t rest = indexes->bucket_length - depth, first = ones_in(*place - 1);
        if (first + rest > search->width) return;
        for (const uint8_t *code = search->read + first; depth < indexes->bucket_length; depth++) {
            if (*code >= UNKNOWN) return;
            prefix = 4 * prefix + (*code++ & 3);
        }
        *place <<= rest;
    }
    if (depth == indexes->bucket_length) {
        PREFETCH(indexes->buckets + prefix);
        search->waiting[search->waiting_count++] = (Bucket){prefix, prefixes};
        if (search->waiting_count == WAITING_BUCKETS) try_waiting_buckets(search);
        return;
    }
    /* Any base may follow while an edit is left. After that, only one that the read has next. */
    unsigned bases = has_spare ? 15 : 0;
    for (int base = 0; base < 4; base++)
        bases |= (unsigned)!!(*place << 1 & search->matches[base]) << base;
    for (; bases; bases &= bases - 1) {
        const size_t base = ones_in(~bases & (bases - 1)); /* the lowest that is set */
        descend(search, 4 * prefix + base, depth + 1, extended(prefixes, search->matches[base]));
    }
}

/* Where the keys of the bucket that a read starts with begin. An N counts as some base. */
static inline const uint32_t *own_bucket(const IndexTable *indexes, const uint8_t *read,
                                         size_t width) {
    size_t number = 0;
    for (size_t i = 0; i < smaller(indexes->bucket_length, width); i++)
        number = 4 * number + (read[i] & 3);
    return indexes->buckets + number;
}

#define READS_AHEAD 8

/* For each read, up to `most` indexes that are within `limit` edits of its start. */
static void nearby(const IndexTable *indexes, const uint8_t *reads, size_t count, size_t width,
                   size_t limit, uint32_t *out, size_t most, uint32_t *found) {
    Bucket waiting[WAITING_BUCKETS];
    for (size_t r = 0; r < count; r++, reads += width) {
        /* An exact search has one bucket, so it fetches for later reads: a bucket, then its keys. */
        if (!limit && r + 2 * READS_AHEAD < count) {
            PREFETCH(own_bucket(indexes, reads + 2 * READS_AHEAD * width, width));
            const uint32_t first = *own_bucket(indexes, reads + READS_AHEAD * width, width);
            PREFETCH(indexes->keys + smaller(first, indexes->count));
        }
        Search search = {indexes, reads, {0}, width, limit, most, 0, out + r * most, waiting, 0};
        for (size_t j = 0; j < width; j++)
            search.matches[reads[j] & 3] |= (uint64_t)(reads[j] < UNKNOWN) << (j + 1);
        Prefixes empty;
        for (int d = 0; d <= MAX_EDITS; d++) empty.within[d] = ((uint64_t)2 << d) - 1;
        descend(&search, 0, 0, empty);
        try_waiting_buckets(&search);
        found[r] = (uint32_t)search.found;
    }
}

/* One pair's scores, for a stretch of offsets that is short enough to be counted in vectors. */
#define STRETCH 64

static inline void slide_stretch(const uint8_t *shorter, size_t size, const uint8_t *longer,
                                 size_t offsets, float match, float mismatch, float *scores) {
    uint8_t bases[STRETCH + 255] = {0}, same[STRETCH] = {0}, compared[STRETCH] = {0};
    for (size_t i = 0; i < offsets + size - 1; i++) bases[i] = longer[i] < UNKNOWN ? longer[i] & 3 : 4;
    for (size_t place = 0; place < size; place++) {
        if (shorter[place] >= UNKNOWN) continue;
        const uint8_t base = shorter[place] & 3;
        for (size_t i = 0; i < STRETCH; i++)
            same[i] += bases[place + i] == base, compared[i] += bases[place + i] != 4;
    }
    for (size_t i = 0; i < offsets; i++)
        scores[i] = match * (float)same[i] + mismatch * (float)(compared[i] - same[i]);
}

KERNEL(slide) {
    float match, mismatch;
    PARSE("O&y*ffw*", INPUT(v), v + 1, &match, &mismatch, v + 2);
    const size_t size = (size_t)columns_of(v), count = items(v, size, 1);
    const size_t width = items(v + 1, count, 1), offsets = items(v + 2, 4 * count, 4);
    const uint8_t *shorter = v[0].buf, *longer = v[1].buf;
    RUN_IF(count && offsets && size < 256 && offsets + size - 1 <= width,
           for (size_t p = 0; p < count; p++) for (size_t at = 0; at < offsets; at += STRETCH)
               slide_stretch(shorter + p * size, size, longer + p * width + at,
                             smaller(offsets - at, STRETCH), match, mismatch,
                             (float *)v[2].buf + p * offsets + at));
    Py_RETURN_NONE;
}

KERNEL(locate) {
    PARSE("y*y*w*w*", v, v + 1, v + 2, v + 3);
    const size_t count = items(v + 2, 4, 4), width = items(v, count, 1);
    RUN_IF(width && 1 <= v[1].len && v[1].len <= 64 && items(v + 3, 4, 4) == count,
           locate(v[0].buf, count, width, v[1].buf, (size_t)v[1].len, v[2].buf, v[3].buf));
    Py_RETURN_NONE;
}

KERNEL(nearby) {
    Py_ssize_t bucket_length, length, limit;
    PARSE("(y*y*nn)y*nw*w*", v, v + 1, &bucket_length, &length, v + 2, &limit, v + 3, v + 4);
    const size_t count = items(v + 4, 4, 4), width = items(v + 2, count, 1);
    const size_t most = items(v + 3, 4 * count, 4);
    const IndexTable indexes = {v[0].buf, v[1].buf, items(v, 8, 8), (size_t)bucket_length,
                             (size_t)length};
    RUN_IF(width && width < 64 && most && 0 <= limit && limit <= MAX_EDITS && 0 <= bucket_length &&
               bucket_length <= 14 && bucket_length <= length && length <= 32 &&
               items(v + 1, 4, 4) == ((size_t)1 << 2 * bucket_length) + 1,
           nearby(&indexes, v[2].buf, count, width, (size_t)limit, v[3].buf, most, v[4].buf));
    Py_RETURN_NONE;
}
