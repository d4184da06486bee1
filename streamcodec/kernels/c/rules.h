/* Swapping bases within a row. ../reference/rules.py tells the rule. */

typedef struct {
    uint32_t size, strands[1 + PARTNERS]; /* the one at risk, and then its partners */
} Group;

typedef struct {
    const uint8_t *banned;
    const uint32_t *order;
    const uint16_t *vertices;
    size_t width;
} Risks;

/* Makes a group for each strand at risk, and counts them. Returns NULL if out of memory. */
static Group *deal_partners(const Risks *in, size_t *count) {
    Group *groups = malloc(in->width * sizeof(Group));
    *count = 0;
    for (size_t first = 0, end; groups && first < in->width; first = end) {
        const uint16_t vertex = in->vertices[in->order[first]];
        const size_t start = *count;
        for (end = first; end < in->width && in->vertices[in->order[end]] == vertex; end++)
            if (in->banned[in->order[end]]) groups[(*count)++] = (Group){1, {in->order[end]}};
        for (size_t i = first, g = start; i < end && g < *count && groups[g].size <= PARTNERS; i++) {
            if (in->banned[in->order[i]]) continue;
            groups[g].strands[groups[g].size++] = in->order[i];
            g = g + 1 < *count ? g + 1 : start;
        }
    }
    return groups;
}

static inline int is_banned(const Risks *in, uint32_t strand, uint8_t base) {
    return in->banned[strand] >> (base & 3) & 1;
}

/* With the first of the others that is on the same vertex, and suits both. */
static int swap_with(const Risks *in, uint32_t strand, const uint32_t *others, size_t count,
                     uint8_t *row, uint32_t *origins) {
    for (size_t i = 0; i < count; i++) {
        const uint32_t other = others[i], origin = origins[other];
        const uint8_t base = row[other];
        if (in->vertices[other] != in->vertices[strand] || is_banned(in, strand, base) ||
            is_banned(in, other, row[strand]))
            continue;
        row[other] = row[strand], origins[other] = origins[strand];
        row[strand] = base, origins[strand] = origin;
        return 1;
    }
    return 0;
}

/* Returns -2 if out of memory. */
static long long swap_banned(const Risks *in, uint8_t *row, uint32_t *origins) {
    size_t count;
    Group *groups = deal_partners(in, &count);
    if (!groups) return -2;
    for (size_t i = 0; i < in->width; i++) origins[i] = (uint32_t)i;
    for (const Group *g = groups; g < groups + count; g++)
        if (is_banned(in, *g->strands, row[*g->strands]))
            swap_with(in, *g->strands, g->strands + 1, g->size - 1, row, origins);
    long long others = 0;
    for (const Group *g = groups; g < groups + count && others >= 0; g++)
        if (is_banned(in, *g->strands, row[*g->strands]))
            others = swap_with(in, *g->strands, in->order, in->width, row, origins) ? others + 1 : -1;
    free(groups);
    return others;
}

#define EACH_BASE for (int b = 0; b < 4; b++)

/* to[b] is in proportion to from[b] * factors[b]. Returns the sum of those products. */
static inline float weighted(const float *from, const float *factors, float *to) {
    float sum = 0;
    EACH_BASE sum += to[b] = from[b] * factors[b] + 1e-20f;
    EACH_BASE to[b] /= sum;
    return sum;
}

static void unswap_group(const Risks *in, const Group *group, const float *prior,
                         float *likelihoods, uint32_t *leaders, float *chances) {
    const uint32_t *strands = group->strands, size = group->size;
    float banned[4], allowed[4], own[4], before[4], seen[1 + PARTNERS][4], if_banned[1 + PARTNERS][4];
    float shows[2 + PARTNERS] = {0}, swapped[1 + PARTNERS] = {1}, total = 1;
    EACH_BASE banned[b] = (float)is_banned(in, *strands, (uint8_t)b), allowed[b] = 1 - banned[b];
    for (size_t m = 0; m < size; m++) weighted(likelihoods + 4 * (size_t)strands[m], prior, seen[m]);
    weighted(seen[0], allowed, own);
    for (size_t m = 1; m < size; m++) {
        shows[m] = weighted(seen[m], banned, if_banned[m]);
        total += swapped[m] = swapped[m - 1] * shows[m];
    }
    EACH_BASE before[b] = own[b] / total;
    float later = 0;
    for (size_t m = size - 1; m > 0; later += swapped[m--]) {
        swapped[m] /= total;
        EACH_BASE {
            const float kept = (1 - swapped[m] - later) * seen[m][b];
            likelihoods[4 * (size_t)strands[m] + b] =
                (kept + swapped[m] * own[b] + later * if_banned[m][b]) / prior[b];
            before[b] += swapped[m] * if_banned[m][b];
        }
    }
    EACH_BASE likelihoods[4 * (size_t)*strands + b] = before[b] / prior[b] + 1e-3f * banned[b];
    float chance = 1;
    for (size_t m = 0; shows[1] > 0.5f; m++) {
        float most = 0;
        EACH_BASE most = seen[m][b] > most ? seen[m][b] : most;
        leaders[strands[m]] = *strands;
        chances[*strands] = (chance *= most) * (1 - shows[m + 1]);
        if (!(shows[m + 1] > 0.5f)) break;
    }
}

/* Returns 0 if out of memory. */
static int unswap(const Risks *in, const float *prior, float *likelihoods, uint32_t *leaders,
                  float *chances) {
    size_t count;
    Group *groups = deal_partners(in, &count);
    if (!groups) return 0;
    for (const Group *g = groups; g < groups + count; g++)
        unswap_group(in, g, prior + 4 * (size_t)*g->strands, likelihoods, leaders, chances);
    free(groups);
    return 1;
}

static int as_risks(const Py_buffer *v, Risks *in) {
    *in = (Risks){v[0].buf, v[1].buf, v[2].buf, items(v, 1, 1)};
    return in->width && items(v + 1, 4, 4) == in->width && all_below(v + 1, in->width) &&
           items(v + 2, 2, 2) == in->width;
}

KERNEL(swap_banned) {
    Risks in;
    PARSE("y*y*y*w*w*", v, v + 1, v + 2, v + 3, v + 4);
    RUN_IF(as_risks(v, &in) && items(v + 3, 1, 1) == in.width && items(v + 4, 4, 4) == in.width,
           result = swap_banned(&in, v[3].buf, v[4].buf));
    return result == -2 ? PyErr_NoMemory() : PyLong_FromLongLong(result);
}

KERNEL(unswap) {
    Risks in;
    PARSE("y*y*y*y*w*w*w*", v, v + 1, v + 2, v + 3, v + 4, v + 5, v + 6);
    RUN_IF(as_risks(v, &in) && items(v + 3, 16, 4) == in.width && items(v + 4, 16, 4) == in.width &&
               items(v + 5, 4, 4) == in.width && items(v + 6, 4, 4) == in.width,
           result = unswap(&in, v[3].buf, v[4].buf, v[5].buf, v[6].buf));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
