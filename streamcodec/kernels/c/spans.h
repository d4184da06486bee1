/* Copying spans of bytes between the rows of two arrays. See ../reference/spans.py. */

typedef struct {
    uint32_t from, to, size;
} Copy;

static void copy_spans(const Copy *spans, size_t count, const uint8_t *source, size_t source_size,
                       uint8_t *target, size_t target_size, size_t rows) {
    for (; rows--; source += source_size, target += target_size)
        for (const Copy *span = spans; span < spans + count; span++)
            memmove(target + span->to, source + span->from, span->size);
}

static int spans_fit(const Copy *spans, size_t count, size_t source_size, size_t target_size) {
    for (const Copy *span = spans; span < spans + count; span++) {
        const uint64_t size = span->size;
        if (span->from + size > source_size || span->to + size > target_size) return 0;
    }
    return 1;
}

KERNEL(copy_spans) {
    PARSE("y*O&O&", v, INPUT(v + 1), OUTPUT(v + 2));
    const size_t count = items(v, sizeof(Copy), 4);
    const size_t source_size = (size_t)columns_of(v + 1), target_size = (size_t)columns_of(v + 2);
    const size_t rows = items(v + 1, source_size, 1);
    RUN_ON_IF(v[2].len / 64,
              count && rows && items(v + 2, target_size, 1) == rows &&
                  spans_fit(v[0].buf, count, source_size, target_size),
              copy_spans(v[0].buf, count, v[1].buf, source_size, v[2].buf, target_size, rows));
    Py_RETURN_NONE;
}
