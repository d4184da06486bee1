/* The forward-backward algorithm on LANES segments side by side. See ../reference/trellis.py.
 *
 * It works a window of steps at a time, so that its memory does not grow with the sequence. Only
 * the two recursions must go step by step. All else is in loops that have no such wait.
 */

#define MOST_BEHIND 14
#define MOST_PRIOR (12 * NAT)
#define MOST_RATIO (24 * NAT)
#define STEPS 256 /* in a window */
#define RUN_IN 32
#define GATHERED 32 /* steps that are laid out at once */
#define MOST_EDGES 65536
#define TINY 1e-30f /* sums start here: gcc clears to 0 in halves, which stalls the next load */

typedef float Across[LANES];

typedef struct {
    uint32_t tail, head, label, observation;
} Edge;

typedef struct {
    const Edge *edges;
    const float *probabilities, *initial;
    size_t edge_count, states, observations, width;
} Trellis;

/* The first place in some memory at which a cache line starts. */
static inline void *aligned(void *memory) { return (char *)memory + -(uintptr_t)memory % 64; }

/* Returns 0 if out of memory. */
static ALWAYS_INLINE int lay_out_sized(const double *values, size_t observations,
                                       const uint32_t *rows, size_t steps, Across *evidence) {
    void *memory = malloc(GATHERED * observations * LANES * sizeof(double) + 64);
    if (!memory) return 0;
    double(*restrict gathered)[LANES] = aligned(memory);
    for (size_t first = 0; first < steps; first += GATHERED) {
        const size_t some = smaller(steps - first, GATHERED);
        Across *restrict out = evidence + first * observations;
        for (size_t l = 0; l < LANES; l++)
            for (size_t t = 0; t < some; t++) {
                const double *row = values + rows[(first + t) * LANES + l] * observations;
                for (size_t o = 0; o < observations; o++)
                    gathered[t * observations + o][l] = row[o];
            }
        for (size_t at = 0; at < some * observations; at += observations) {
            double best[LANES];
            EACH_LANE best[l] = -INFINITY;
            for (size_t o = at; o < at + observations; o++)
                EACH_LANE best[l] = gathered[o][l] > best[l] ? gathered[o][l] : best[l];
            /* Where every value is -inf the difference is NaN, and that gives 0. */
            for (size_t o = at; o < at + observations; o++)
                EACH_LANE out[o][l] = clipped((float)(best[l] - gathered[o][l]), 0, MOST_BEHIND);
        }
        for (size_t o = 0; o < some * observations; o++)
            EACH_LANE out[o][l] = quick_exp(-out[o][l]);
    }
    free(memory);
    return 1;
}

static int lay_out(const double *values, size_t observations, const uint32_t *rows, size_t steps,
                   Across *evidence) {
    if (observations == 2) return lay_out_sized(values, 2, rows, steps, evidence);
    return lay_out_sized(values, observations, rows, steps, evidence);
}

/* Each label's prior at one step, with the likeliest at 1, and each bit's as a ratio. */
static ALWAYS_INLINE void weigh_labels(const int16_t *restrict beliefs, const int16_t *restrict own,
                                       size_t width, Across *restrict labels,
                                       Across *restrict ratios) {
    EACH_LANE labels[0][l] = 1;
    for (size_t bit = 0; bit < width; bit++) {
        Across zero, one;
        EACH_LANE {
            const int16_t rest = (int16_t)(beliefs[bit * LANES + l] - own[bit * LANES + l]);
            const float ratio = ratios[bit][l] = max16(min16(rest, MOST_PRIOR), -MOST_PRIOR);
            const float other = quick_exp(fabsf(ratio) * (-1.0f / NAT));
            zero[l] = ratio < 0 ? other : 1, one[l] = ratio < 0 ? 1 : other;
        }
        for (size_t s = 0, count = (size_t)1 << bit; s < count; s++) {
            EACH_LANE labels[s + count][l] = labels[s][l] * one[l];
            EACH_LANE labels[s][l] *= zero[l];
        }
    }
}

static ALWAYS_INLINE void weigh_edges(const Trellis *trellis, size_t edges,
                                      const Across *restrict evidence,
                                      const Across *restrict labels, Across *restrict weights) {
    for (size_t e = 0; e < edges; e++) {
        const float *seen = evidence[trellis->edges[e].observation];
        const float *prior = labels[trellis->edges[e].label], chance = trellis->probabilities[e];
        EACH_LANE weights[e][l] = chance * (seen[l] * prior[l] + 1e-9f);
    }
}

static ALWAYS_INLINE void normalise(Across *restrict states, size_t count) {
    Across scale;
    EACH_LANE scale[l] = TINY;
    for (size_t v = 0; v < count; v++) EACH_LANE scale[l] += states[v][l];
    EACH_LANE scale[l] = 1 / scale[l];
    for (size_t v = 0; v < count; v++) EACH_LANE states[v][l] = states[v][l] * scale[l] + 1e-9f;
}

/* One step of either recursion. */
static ALWAYS_INLINE void recur(const Edge *edges, size_t count, size_t states, int is_back,
                                const Across *restrict weights, const Across *restrict from,
                                Across *restrict to) {
    for (size_t v = 0; v < states; v++) EACH_LANE to[v][l] = TINY;
    for (size_t e = 0; e < count; e++) {
        const size_t near = is_back ? edges[e].head : edges[e].tail;
        const size_t far = is_back ? edges[e].tail : edges[e].head;
        EACH_LANE to[far][l] += from[near][l] * weights[e][l];
    }
    normalise(to, states);
}

/* The detector's new part of the beliefs at one step. */
static ALWAYS_INLINE void conclude(const Edge *edges, size_t count, size_t width,
                                   const Across *restrict weights, const Across *restrict forward,
                                   const Across *restrict backward, const Across *restrict priors,
                                   int16_t *restrict beliefs, int16_t *restrict own) {
    Across labels[MAX_SYMBOLS];
    for (size_t s = 0; s < (size_t)1 << width; s++) EACH_LANE labels[s][l] = TINY;
    for (size_t e = 0; e < count; e++) {
        const Edge edge = edges[e];
        EACH_LANE labels[edge.label][l] +=
            forward[edge.tail][l] * weights[e][l] * backward[edge.head][l];
    }
    for (size_t bit = 0; bit < width; bit++, beliefs += LANES, own += LANES) {
        Across sums[2];
        EACH_LANE sums[0][l] = sums[1][l] = TINY;
        for (size_t s = 0; s < (size_t)1 << width; s++)
            EACH_LANE sums[s >> bit & 1][l] += labels[s][l];
        EACH_LANE {
            const float ratio = NAT * quick_log(sums[0][l] / sums[1][l]) - priors[bit][l];
            const int16_t fresh = (int16_t)clipped(ratio, -MOST_RATIO, MOST_RATIO);
            beliefs[l] = (int16_t)(beliefs[l] - own[l] + fresh), own[l] = fresh;
        }
    }
}

/* The sizes are arguments, so that they can be constants. Returns 0 if out of memory. */
static ALWAYS_INLINE int detect_sized(const Trellis *trellis, size_t edges, size_t states,
                                      size_t width, const Across *evidence, size_t steps,
                                      int16_t *beliefs, int16_t *own) {
    const size_t room = STEPS + RUN_IN + 1, group = width * LANES;
    void *memory = malloc(room * (edges + 2 * states + width) * sizeof(Across) + 64);
    if (!memory) return 0;
    Across *weights = aligned(memory), *forward = weights + room * edges;
    Across *backward = forward + room * states;
    Across *priors = backward + room * states, labels[MAX_SYMBOLS];
    for (size_t v = 0; v < states; v++) EACH_LANE forward[v][l] = trellis->initial[v];
    for (size_t first = 0; first < steps; first += STEPS) {
        const size_t kept = smaller(steps - first, STEPS), seen = smaller(steps - first, room - 1);
        int16_t *belief = beliefs + first * group, *part = own + first * group;
        for (size_t t = 0; t < seen; t++) {
            weigh_labels(belief + t * group, part + t * group, width, labels, priors + t * width);
            weigh_edges(trellis, edges, evidence + (first + t) * trellis->observations, labels,
                        weights + t * edges);
        }
        for (size_t v = 0; v < states; v++) EACH_LANE backward[seen * states + v][l] = 1;
        for (size_t t = 0, u = seen - 1; t < seen; t++, u--) { /* side by side, to overlap waits */
            recur(trellis->edges, edges, states, 0, weights + t * edges, forward + t * states,
                  forward + (t + 1) * states);
            recur(trellis->edges, edges, states, 1, weights + u * edges,
                  backward + (u + 1) * states, backward + u * states);
        }
        for (size_t t = 0; t < kept; t++)
            conclude(trellis->edges, edges, width, weights + t * edges, forward + t * states,
                     backward + (t + 1) * states, priors + t * width, belief + t * group,
                     part + t * group);
        memmove(forward, forward + kept * states, states * sizeof(Across));
    }
    free(memory);
    return 1;
}

static int detect(const Trellis *trellis, const Across *evidence, size_t steps, int16_t *beliefs,
                  int16_t *own) {
    const size_t edges = trellis->edge_count, states = trellis->states, width = trellis->width;
    if (states == 2 && edges == 3 && width == 1)
        return detect_sized(trellis, 3, 2, 1, evidence, steps, beliefs, own);
    return detect_sized(trellis, edges, states, width, evidence, steps, beliefs, own);
}

KERNEL(lay_out) {
    PARSE("O&y*w*", INPUT(v), v + 1, v + 2);
    const size_t observations = (size_t)columns_of(v), steps = items(v + 1, 4 * LANES, 4);
    RUN_IF(steps && observations <= MOST_EDGES && all_below(v + 1, items(v, 8 * observations, 8)) &&
               items(v + 2, sizeof(Across) * observations, 4) == steps,
           result = lay_out(v[0].buf, observations, v[1].buf, steps, v[2].buf));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

/* `v` is the edges, their probabilities and the initial ones. */
static int as_trellis(const Py_buffer *v, size_t observations, size_t width, Trellis *trellis) {
    const size_t edges = items(v, sizeof(Edge), 4), states = items(v + 2, 4, 4);
    *trellis = (Trellis){v[0].buf, v[1].buf, v[2].buf, edges, states, observations, width};
    if (!edges || edges > MOST_EDGES || states > edges || !width || width > MAX_PLANES) return 0;
    for (const Edge *e = trellis->edges; e < trellis->edges + edges; e++)
        if (e->tail >= states || e->head >= states || e->label >> width ||
            e->observation >= observations)
            return 0;
    return items(v + 1, 4, 4) == edges;
}

KERNEL(detect) {
    Trellis trellis;
    PARSE("(y*y*y*)O&w*w*", v, v + 1, v + 2, INPUT(v + 3), v + 4, v + 5);
    const size_t observations = v[3].ndim == 3 ? (size_t)v[3].shape[1] : 0;
    const size_t steps = items(v + 3, sizeof(Across) * observations, 4);
    const size_t width = items(v + 5, 2 * LANES * steps, 2);
    RUN_ON_IF(v[3].len,
              as_trellis(v, observations, width, &trellis) &&
                  items(v + 4, 2 * LANES, 2) >= steps * width,
              result = detect(&trellis, v[3].buf, steps, v[4].buf, v[5].buf));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
