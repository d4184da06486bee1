/* From what was received to the costs that a detector reads. See ../reference/costs.py.
 *
 * Each kernel gathers LANES places, and then works on those side by side.
 */

#define MOST_COST (14 * COST)
#define MOST_OBSERVATIONS 65536
#define GATHERED 32 /* steps */
#define SUMMED 256   /* costs whose sum fits in 16 bits */
#define CELL_BITS 8
#define MOST_CELL_BELIEF (9 * NAT / 2)

typedef uint8_t Costs[LANES];

static inline int32_t least32(int32_t a, int32_t b) { return a < b ? a : b; }

/* NaN gives 0. Floats are compared by their bits, since gcc would otherwise make branches. */
static inline uint8_t cost_of(float behind) {
    const float rounded = only_if(behind > 0, behind + 0.5f);
    int32_t bits, most_bits;
    memcpy(&bits, &rounded, 4);
    memcpy(&most_bits, &(float){MOST_COST}, 4);
    return (uint8_t)(int32_t)as_float(least32(bits, most_bits));
}

static ALWAYS_INLINE double value_at(const void *values, size_t size, size_t index) {
    return size == sizeof(float) ? ((const float *)values)[index] : ((const double *)values)[index];
}

/* A value has `size` bytes. A row is one ratio, or two log-likelihoods. */
static ALWAYS_INLINE void costs_of_pairs(const void *values, size_t size, size_t columns,
                                         double gain, const uint32_t *places, size_t steps,
                                         Costs *restrict costs) {
    const float single_gain = (float)(gain < 1e38 ? gain : 1e38);
    for (size_t some; steps; steps -= some) {
        /* So many are gathered first, so that no vector is read while its parts are being written. */
        float ratios[GATHERED * LANES];
        some = smaller(steps, GATHERED);
        for (size_t i = 0; i < some * LANES; i++) {
            const float *singles = (const float *)values + columns * *places;
            const double *doubles = (const double *)values + columns * *places++;
            if (size == sizeof(float))
                ratios[i] = single_gain * (singles[0] - (columns == 2 ? singles[1] : 0));
            else ratios[i] = (float)(gain * (doubles[0] - (columns == 2 ? doubles[1] : 0)));
        }
        for (size_t step = 0; step < some; step++, costs += 2) {
            EACH_LANE costs[0][l] = cost_of(-ratios[step * LANES + l]);
            EACH_LANE costs[1][l] = cost_of(ratios[step * LANES + l]);
        }
    }
}

static ALWAYS_INLINE void costs_of_rows(const void *values, size_t size, size_t columns,
                                        double gain, const uint32_t *places, size_t steps,
                                        Costs *restrict costs) {
    if (columns == 1) costs_of_pairs(values, size, 1, gain, places, steps, costs);
    if (columns == 2) costs_of_pairs(values, size, 2, gain, places, steps, costs);
    for (; columns > 2 && steps--; places += LANES, costs += columns) {
        double best[LANES], gathered[LANES];
        EACH_LANE best[l] = -INFINITY;
        for (size_t o = 0; o < columns; o++) {
            for (size_t l = 0; l < LANES; l++)
                gathered[l] = value_at(values, size, columns * places[l] + o);
            EACH_LANE best[l] = gathered[l] > best[l] ? gathered[l] : best[l];
        }
        for (size_t o = 0; o < columns; o++) {
            for (size_t l = 0; l < LANES; l++)
                gathered[l] = value_at(values, size, columns * places[l] + o);
            EACH_LANE costs[o][l] = cost_of((float)((best[l] - gathered[l]) * gain));
        }
    }
}

static void costs_of_samples(const float *samples, const float *means, size_t observations,
                             float gain, const uint32_t *places, size_t steps,
                             Costs *restrict costs) {
    for (; steps--; places += LANES, costs += observations) {
        float gathered[LANES], best[LANES];
        for (size_t l = 0; l < LANES; l++) gathered[l] = samples[places[l]];
        EACH_LANE best[l] = INFINITY;
        for (size_t o = 0; o < observations; o++) {
            EACH_LANE {
                const float square = (gathered[l] - means[o]) * (gathered[l] - means[o]);
                best[l] = square < best[l] ? square : best[l];
            }
        }
        for (size_t o = 0; o < observations; o++) {
            EACH_LANE {
                const float square = (gathered[l] - means[o]) * (gathered[l] - means[o]);
                costs[o][l] = cost_of((square - best[l]) * gain);
            }
        }
    }
}

static void costs_of_symbols(const uint8_t *symbols, const uint8_t *table, size_t rows,
                             size_t observations, const uint32_t *places, size_t steps,
                             Costs *restrict costs) {
    uint8_t gathered[GATHERED * LANES];
    for (size_t some; steps; steps -= some, places += some * LANES, costs += some * observations) {
        some = smaller(steps, GATHERED);
        for (size_t i = 0; i < some * LANES; i++) gathered[i] = symbols[places[i]];
        memset(costs, 0, some * observations * LANES);
        for (size_t i = 0; i < rows * observations; i++) {
            const Sixteen row = each_of((int8_t)(i / observations)), own = each_of((int8_t)table[i]);
            for (size_t step = 0; table[i] && step < some; step++) {
                uint8_t *cost = costs[step * observations + i % observations];
                const Sixteen is_row = each_equal(load16(gathered + step * LANES), row);
                store16(cost, each_xor(load16(cost), each_and(own, is_row)));
            }
        }
    }
}

/* LANES cells of `length` symbols. */
static void read_cells(const uint32_t *seen, size_t length, const Costs *costs,
                       size_t observations, int16_t *beliefs) {
    int32_t totals[1 << CELL_BITS][LANES], best[LANES];
    float chances[1 << CELL_BITS][LANES];
    EACH_LANE best[l] = INT32_MAX;
    for (size_t value = 0; value < 1 << CELL_BITS; value++, seen += length) {
        int32_t total[LANES] = {0};
        for (size_t first = 0; first < length; first += SUMMED) {
            uint16_t part[LANES] = {0};
            for (size_t t = first; t < smaller(first + SUMMED, length); t++) {
                uint8_t cost[LANES];
                store16(cost, load16(costs[t * observations + seen[t]]));
                EACH_LANE part[l] = (uint16_t)(part[l] + cost[l]);
            }
            EACH_LANE total[l] += part[l];
        }
        EACH_LANE best[l] = total[l] < best[l] ? total[l] : best[l];
        memcpy(totals[value], total, sizeof total);
    }
    for (size_t value = 0; value < 1 << CELL_BITS; value++)
        EACH_LANE totals[value][l] = least32(totals[value][l] - best[l], 40 * COST);
    for (size_t value = 0; value < 1 << CELL_BITS; value++)
        EACH_LANE chances[value][l] = quick_exp((float)totals[value][l] / -COST);
    /* The top bit's two halves are summed, and then folded onto each other for the next bit. */
    for (size_t half = 1 << (CELL_BITS - 1); half; half /= 2, beliefs += LANES) {
        float zero[LANES] = {0}, one[LANES] = {0};
        for (size_t value = 0; value < half; value++) {
            EACH_LANE zero[l] += chances[value][l];
            EACH_LANE one[l] += chances[half + value][l];
            EACH_LANE chances[value][l] += chances[half + value][l];
        }
        EACH_LANE beliefs[l] = (int16_t)clipped(NAT * quick_log(zero[l] / one[l]),
                                                -MOST_CELL_BELIEF, MOST_CELL_BELIEF);
    }
}

/* The steps of some places that are below `limit` and of their costs, or 0. */
static size_t steps_of(const Py_buffer *places, size_t limit, const Py_buffer *costs,
                       size_t observations) {
    const size_t steps = items(places, 4 * LANES, 4);
    const int fit = steps && observations <= MOST_OBSERVATIONS && all_below(places, limit) &&
                    items(costs, LANES * observations, 1) == steps;
    return fit ? steps : 0;
}

KERNEL(costs_of_table) {
    double gain;
    PARSE("O&dy*w*", INPUT(v), &gain, v + 1, v + 2);
    const size_t columns = (size_t)columns_of(v), size = (size_t)v[0].itemsize;
    const size_t rows = size == 4 || size == 8 ? items(v, size * columns, size) : 0;
    const size_t steps = steps_of(v + 1, rows, v + 2, columns == 1 ? 2 : columns);
    RUN_IF(steps != 0,
           size == 4 ? costs_of_rows(v[0].buf, 4, columns, COST * gain, v[1].buf, steps, v[2].buf)
                     : costs_of_rows(v[0].buf, 8, columns, COST * gain, v[1].buf, steps, v[2].buf));
    Py_RETURN_NONE;
}

KERNEL(costs_of_samples) {
    float deviation;
    PARSE("y*y*fy*w*", v, v + 1, &deviation, v + 2, v + 3);
    const size_t observations = items(v + 1, 4, 4);
    const size_t steps = steps_of(v + 2, items(v, 4, 4), v + 3, observations);
    RUN_IF(steps != 0,
           costs_of_samples(v[0].buf, v[1].buf, observations, COST / (2 * deviation * deviation),
                            v[2].buf, steps, v[3].buf));
    Py_RETURN_NONE;
}

KERNEL(costs_of_symbols) {
    PARSE("y*O&y*w*", v, INPUT(v + 1), v + 2, v + 3);
    const size_t observations = (size_t)columns_of(v + 1), rows = items(v + 1, observations, 1);
    const size_t steps = steps_of(v + 2, items(v, 1, 1), v + 3, observations);
    RUN_IF(steps && rows <= 256,
           costs_of_symbols(v[0].buf, v[1].buf, rows, observations, v[2].buf, steps, v[3].buf));
    Py_RETURN_NONE;
}

KERNEL(read_cells) {
    PARSE("y*O&w*", v, INPUT(v + 1), v + 2);
    const size_t length = items(v, 4 << CELL_BITS, 4);
    const size_t groups = items(v + 2, 2 * CELL_BITS * LANES, 2);
    const size_t observations = v[1].ndim == 3 ? (size_t)v[1].shape[1] : 0;
    const Costs *costs = v[1].buf;
    int16_t *beliefs = v[2].buf;
    RUN_IF(length && groups && length <= 1 << 20 && all_below(v, observations) &&
               items(v + 1, LANES * observations, 1) == (uint64_t)length * groups,
           for (size_t g = 0; g < groups; g++)
               read_cells(v[0].buf, length, costs + g * length * observations, observations,
                          beliefs + g * CELL_BITS * LANES));
    Py_RETURN_NONE;
}
