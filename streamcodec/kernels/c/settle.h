/* Turbo equalisation: a detector and an LDPC code take turns. See ../reference/settle.py. */

typedef struct {
    size_t most_sweeps, patience, gain; /* it gives up after `patience` sweeps that gain no `gain`% */
} Effort;

typedef struct {
    Circulants matrix;
    Trellis trellis;
    const Costs *costs;
    const uint16_t *syndrome;
    const int16_t *parity; /* beliefs in the columns after the symbols' */
    size_t steps, parity_columns;
} Problem;

#define SWEEPS_FOR_A_PASS 3
#define STEEP 3 /* while failed checks fall by this factor in a sweep, the code needs no help */

/* `room` has 16 bits for each lane of the beliefs, the detector's part, the messages and a row. */
static Beliefs start_beliefs(const Problem *problem, int is_coarse, int16_t *room, void **messages) {
    const size_t own = LANES * problem->steps * problem->trellis.width;
    const size_t parity = LANES * problem->parity_columns, size = is_coarse ? 1 : 2;
    const size_t edges = LANES * (size_t)problem->matrix.starts[problem->matrix.rows];
    memset(room, 0, (2 * own + parity + edges) * size);
    for (size_t i = 0; i < parity; i++) {
        const int16_t belief = within(problem->parity[i], MOST_PRIOR);
        if (is_coarse) ((int8_t *)room)[own + i] = (int8_t)((belief + COARSER / 2) >> 3);
        else room[own + i] = belief;
    }
    *messages = (char *)room + (2 * own + parity) * size;
    return (Beliefs){room, (char *)room + (own + parity) * size, is_coarse};
}

/* Returns the sweeps after which the beliefs had the syndrome, or 0. */
static size_t take_turns(const Problem *problem, Detector *detector, Effort effort, Beliefs beliefs,
                         void *messages, int16_t *scratch) {
    if (beliefs.is_coarse) start_coarsely(detector);
    else forget(detector, &problem->trellis);
    size_t fewest = SIZE_MAX / 100, last_gain = 0;
    int is_falling = 0;
    for (size_t turn = 0; turn < effort.most_sweeps && turn <= last_gain + effort.patience; turn++) {
        const int would_help = !is_falling && !needs_one_pass(detector);
        const int is_due = would_help && (turn + 1) % SWEEPS_FOR_A_PASS == 0;
        if (turn == 0 || is_due) (beliefs.is_coarse ? detect_coarsely : detect)(detector, beliefs);
        const size_t failed = sweep(&problem->matrix, problem->syndrome, beliefs, messages, scratch);
        if (has_syndrome(&problem->matrix, problem->syndrome, beliefs)) return turn + 1;
        is_falling = STEEP * failed < fewest;
        if (100 * failed < (100 - effort.gain) * fewest) {
            fewest = failed;
            last_gain = turn;
        }
    }
    return 0;
}

/* Undoes the lanes and the Gray code. `plane` is scratch for each step. */
static void write_symbols(Beliefs beliefs, size_t steps, size_t width, uint16_t *restrict plane,
                          uint8_t *restrict symbols) {
    memset(plane, 0, 2 * steps);
    memset(symbols, 0, LANES * steps);
    for (size_t bit = width; bit--;) {
        for (size_t t = 0; t < steps; t++) plane[t] ^= likelier_bits(beliefs, t * width + bit);
        for (size_t lane = 0; lane < LANES; lane++) {
            const uint16_t own = (uint16_t)(1 << lane);
            const uint8_t one = (uint8_t)(1 << bit);
            for (size_t t = 0; t < steps; t++) symbols[lane * steps + t] |= plane[t] & own ? one : 0;
        }
    }
}

/* Returns -1 if out of memory. */
static long long settle(const Problem *problem, Effort effort, int is_coarse, int16_t *room,
                        uint8_t *symbols) {
    Detector detector;
    void *messages;
    int16_t *scratch = calloc(problem->matrix.longest + 1, 2 * LANES);
    if (!scratch || !open_detector(&detector, &problem->trellis, problem->costs, problem->steps)) {
        free(scratch);
        return -1;
    }
    const Beliefs beliefs = start_beliefs(problem, is_coarse, room, &messages);
    const size_t sweeps = take_turns(problem, &detector, effort, beliefs, messages, scratch);
    if (sweeps) write_symbols(beliefs, problem->steps, problem->trellis.width, beliefs.own, symbols);
    free(detector.memory);
    free(scratch);
    return (long long)sweeps;
}

KERNEL(settle) {
    Py_ssize_t width, most_sweeps, patience, gain;
    int is_coarse;
    PARSE("(y*y*)(y*y*y*)nO&y*y*(pnnn)w*w*", v, v + 1, v + 2, v + 3, v + 4, &width, INPUT(v + 5), v + 6,
          v + 7, &is_coarse, &most_sweeps, &patience, &gain, v + 8, v + 9);
    const size_t observations = v[5].ndim == 3 ? (size_t)v[5].shape[1] : 0;
    const size_t steps = items(v + 5, LANES * observations, 1), parity = items(v + 7, 2 * LANES, 2);
    Problem problem = {{0}, {0}, v[5].buf, v[6].buf, v[7].buf, steps, parity};
    const Effort effort = {(size_t)most_sweeps, (size_t)patience, (size_t)gain};
    RUN_IF(steps && steps < 1 << 24 && as_trellis(v + 2, observations, (size_t)width, &problem.trellis) &&
               as_circulants(v, steps * (size_t)width + parity, &problem.matrix) &&
               items(v + 6, 2, 2) == problem.matrix.rows && effort.most_sweeps <= 10000 &&
               small(patience) && effort.gain < 100 && items(v + 9, LANES, 1) == steps &&
               items(v + 8, 2 * LANES, 2) >= 2 * steps * (uint64_t)width + parity + items(v + 1, 4, 4),
           result = settle(&problem, effort, is_coarse, v[8].buf, v[9].buf));
    return result < 0 ? PyErr_NoMemory() : PyLong_FromLongLong(result);
}
