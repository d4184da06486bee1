/* Choosing the checks of each bit. ../reference/matrix.py tells the rule. */

static size_t first_outside(const uint32_t *candidates, const uint64_t *mask) {
    size_t i = 0;
    while (i < CANDIDATES && mask[candidates[i] / 64] >> candidates[i] % 64 & 1) i++;
    return i;
}

/* Returns the number of checks that it picked, or -1 if out of memory. */
static long long pick_checks(const uint32_t *weights, size_t bits, size_t checks,
                             const uint32_t *queue, size_t length, uint32_t *out, size_t room) {
    const size_t words = (checks + 63) / 64;
    uint64_t *const met = calloc((checks + 2) * words, 8);
    if (!met) return -1;
    uint64_t *const taken = met + checks * words, *const near = taken + words;
    uint32_t candidates[CANDIDATES];
    memcpy(candidates, queue, sizeof candidates);
    size_t picked = 0, next = CANDIDATES;
    for (size_t bit = 0; bit < bits; bit++) {
        const size_t first = picked;
        memset(taken, 0, 16 * words);
        while (picked - first < weights[bit] && picked < room && next < length) {
            size_t i = first_outside(candidates, near);
            if (i == CANDIDATES) i = first_outside(candidates, taken);
            if (i < CANDIDATES) {
                const uint32_t check = out[picked++] = candidates[i];
                taken[check / 64] |= (uint64_t)1 << check % 64;
                for (size_t w = 0; w < words; w++) near[w] |= taken[w] | met[check * words + w];
            }
            for (i %= CANDIDATES; i + 1 < CANDIDATES; i++) candidates[i] = candidates[i + 1];
            candidates[i] = queue[next++];
        }
        for (size_t k = first; k < picked; k++)
            for (size_t w = 0; w < words; w++) met[out[k] * words + w] |= taken[w];
    }
    free(met);
    return (long long)picked;
}

KERNEL(pick_checks) {
    Py_ssize_t checks;
    PARSE("y*ny*w*", v, &checks, v + 1, v + 2);
    const size_t length = items(v + 1, 4, 4), room = items(v + 2, 4, 4);
    RUN_IF(items(v, 4, 4) && room && small(checks) && length >= CANDIDATES &&
               all_below(v + 1, (size_t)checks),
           result = pick_checks(v[0].buf, items(v, 4, 4), (size_t)checks, v[1].buf, length,
                                v[2].buf, room));
    return result < 0 ? PyErr_NoMemory() : PyBool_FromLong((size_t)result == room);
}
