/* The module's functions for pools and blocks. Like the others, each checks every size first. */

static int all_below(const Py_buffer *view, size_t limit) {
    const uint32_t *values = view->buf;
    uint32_t most = 0;
    for (size_t i = 0; i < (size_t)view->len / 4; i++) most = values[i] > most ? values[i] : most;
    return most < limit;
}

/* Words are `length` apart, and the urns must fit in that. */
static int as_urns(const Py_buffer *counts, Py_ssize_t q, Py_ssize_t length, Urns *urns) {
    if (q < 2 || q > MAX_SYMBOLS || !small(length) || !all_below(counts, MAX_URN + 1)) return 0;
    *urns = (Urns){counts->buf, items(counts, 4 * (size_t)q, 4), (size_t)q, (size_t)length};
    size_t symbols = 0;
    for (size_t u = 0; u < urns->count; u++) {
        size_t total = 0;
        for (size_t s = 0; s < urns->q; s++) total += urns->counts[u * urns->q + s];
        if (total > MAX_URN || (symbols += total) > urns->length) return 0;
    }
    return 1;
}

static PyObject *draw(PyObject *module, PyObject *args) {
    Py_ssize_t q, length;
    Urns urns;
    PARSE("y*ny*w*n", v, &q, v + 1, v + 2, &length);
    const size_t count = as_urns(v, q, length, &urns) ? items(v + 2, urns.length, 1) : 0;
    const size_t stride = items(v + 1, count, 1);
    RUN_IF(stride >= SLACK, loops->draw(&urns, v[1].buf, stride, v[2].buf, count));
    return PyLong_FromLongLong(result);
}

static PyObject *undraw(PyObject *module, PyObject *args) {
    Py_ssize_t q, length, bits;
    Urns urns;
    PARSE("y*ny*nw*nw*", v, &q, v + 1, &length, v + 2, &bits, v + 3);
    const size_t count = as_urns(v, q, length, &urns) ? items(v + 1, urns.length, 1) : 0;
    const size_t stride = items(v + 2, count, 1);
    RUN_IF(small(bits) && stride >= (size_t)bits / 8 + SLACK && items(v + 3, 1, 1) == count,
           result = loops->undraw(&urns, v[1].buf, v[2].buf, stride, (size_t)bits, v[3].buf,
                                  count));
    return result ? PyLong_FromLongLong(result) : PyErr_NoMemory();
}

/* Each word has `size` bytes, and each walk `length` steps. */
static int as_exits(const Py_buffer *vertices, Py_ssize_t start, size_t size, size_t length,
                    Exits *exits) {
    *exits = (Exits){vertices->buf, items(vertices, sizeof(Vertex), 4), (size_t)start};
    for (size_t i = 0; i < exits->count; i++) {
        const Vertex *vertex = exits->vertices + i;
        if (vertex->first > vertex->end || vertex->end + (uint64_t)length > size) return 0;
        for (int s = 0; s < MAX_SYMBOLS; s++)
            if (vertex->heads[s] >= exits->count) return 0;
    }
    return exits->start < exits->count;
}

static PyObject *walk(PyObject *module, PyObject *args) {
    Py_ssize_t start, count;
    Exits exits;
    PARSE("y*ny*w*n", v, &start, v + 1, v + 2, &count);
    const size_t size = items(v + 1, (size_t)count, 1), length = items(v + 2, (size_t)count, 1);
    RUN_IF(length && as_exits(v, start, size, length, &exits),
           result = loops->walk(&exits, v[1].buf, size, v[2].buf, length, (size_t)count));
    return result ? PyLong_FromLongLong(result) : PyErr_NoMemory();
}

static PyObject *unwalk(PyObject *module, PyObject *args) {
    Py_ssize_t start;
    Exits exits;
    PARSE("y*ny*w*w*", v, &start, v + 1, v + 2, v + 3);
    const size_t count = items(v + 3, 1, 1);
    const size_t length = items(v + 1, count, 1), size = items(v + 2, count, 1);
    RUN_IF(length && as_exits(v, start, size, length, &exits),
           result = loops->unwalk(&exits, v[1].buf, length, v[2].buf, size, v[3].buf, count));
    return result ? PyLong_FromLongLong(result) : PyErr_NoMemory();
}

static int as_checks(const Py_buffer *starts, const Py_buffer *bits, size_t width, Checks *checks) {
    *checks = (Checks){starts->buf, bits->buf, items(starts, 4, 4) - 1};
    if (!items(starts, 4, 4) || !items(bits, 4, 4) || !all_below(bits, width)) return 0;
    for (size_t c = 0; c < checks->count; c++)
        if (checks->starts[c] > checks->starts[c + 1]) return 0;
    return checks->starts[checks->count] == items(bits, 4, 4);
}

static PyObject *propagate(PyObject *module, PyObject *args) {
    Py_ssize_t width, rounds;
    Checks checks;
    PARSE("y*y*y*y*nnw*", v, v + 1, v + 2, v + 3, &width, &rounds, v + 4);
    const size_t symbols = 1 <= width && width <= 4 ? items(v + 3, (size_t)4 << width, 4) : 0;
    RUN_IF(symbols && small(rounds) && items(v + 4, 8 * (size_t)width, 8) == symbols &&
               as_checks(v, v + 1, symbols * (size_t)width, &checks) &&
               items(v + 2, 1, 1) == checks.count,
           result = loops->propagate(&checks, v[2].buf, v[3].buf, symbols, (size_t)width,
                                     (size_t)rounds, v[4].buf));
    return result < 0 ? PyErr_NoMemory() : PyLong_FromLongLong(result);
}

static PyObject *eliminate(PyObject *module, PyObject *args) {
    Py_ssize_t columns;
    PARSE("w*nw*", v, &columns, v + 1);
    const size_t rows = items(v + 1, 4, 4), words = items(v, 8 * rows, 8);
    RUN_IF(words && small(columns) && ((size_t)columns + 63) / 64 <= words,
           result = (long long)loops->eliminate(v[0].buf, rows, words, (size_t)columns, v[1].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *advance(PyObject *module, PyObject *args) {
    Py_ssize_t width, strands;
    Rates rates;
    PARSE("w*w*y*y*w*y*ny*nffff", v, v + 1, v + 2, v + 3, v + 4, v + 5, &width, v + 6, &strands,
          &rates.substituted, &rates.by_quality, &rates.deleted, &rates.inserted);
    const size_t count = items(v + 1, 4, 4), rows = items(v + 6, (size_t)strands, 1);
    const uint8_t *symbols = v[6].buf;
    const Tracks tracks = {v[0].buf, v[1].buf, v[2].buf, v[3].buf, v[4].buf, count};
    RUN_IF(count && items(v, 4 * BAND, 4) == count && items(v + 2, 4, 4) == count &&
               items(v + 3, 4, 4) == count && items(v + 4, 4 * 6, 4) == count &&
               width >= WINDOW && all_below(v + 2, items(v + 5, (size_t)width, 1)) &&
               rows && all_below(v + 3, (size_t)strands),
           for (size_t i = 0; i < rows; i++)
               loops->advance(&tracks, v[5].buf, (size_t)width, symbols + i * (size_t)strands,
                              &rates));
    return PyLong_FromLongLong(result);
}

static PyObject *share_out(PyObject *module, PyObject *args) {
    float stays;
    PARSE("y*y*w*f", v, v + 1, v + 2, &stays);
    const size_t count = items(v, 4, 4);
    RUN_IF(count && items(v + 1, 4, 4) == count && items(v + 2, 4, 4) == count,
           loops->share_out(v[0].buf, v[1].buf, v[2].buf, count, stays));
    return PyLong_FromLongLong(result);
}

static PyObject *vote(PyObject *module, PyObject *args) {
    PARSE("y*y*y*y*w*", v, v + 1, v + 2, v + 3, v + 4);
    const size_t count = items(v, 16, 4);
    RUN_IF(count && items(v + 1, 4, 4) == count && items(v + 2, 4, 4) == count &&
               items(v + 3, 4, 4) == count && all_below(v + 3, items(v + 4, 16, 4)),
           loops->vote(v[0].buf, v[1].buf, v[2].buf, v[3].buf, count, v[4].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *locate(PyObject *module, PyObject *args) {
    PARSE("y*y*w*w*", v, v + 1, v + 2, v + 3);
    const size_t count = items(v + 2, 4, 4), width = items(v, count, 1);
    RUN_IF(width && 1 <= v[1].len && v[1].len <= 64 && items(v + 3, 4, 4) == count,
           loops->locate(v[0].buf, count, width, v[1].buf, (size_t)v[1].len, v[2].buf, v[3].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *nearby(PyObject *module, PyObject *args) {
    Py_ssize_t bucket_length, length, limit;
    PARSE("y*y*nny*nw*w*", v, v + 1, &bucket_length, &length, v + 2, &limit, v + 3, v + 4);
    const size_t count = items(v + 4, 4, 4), width = items(v + 2, count, 1);
    const size_t most = items(v + 3, 4 * count, 4);
    const Markers markers = {v[0].buf, v[1].buf, items(v, 8, 8), (size_t)bucket_length,
                             (size_t)length};
    RUN_IF(width && width < 64 && most && 0 <= limit && limit <= MAX_EDITS && 0 <= bucket_length &&
               bucket_length <= 14 && bucket_length <= length && length <= 32 &&
               items(v + 1, 4, 4) == ((size_t)1 << 2 * bucket_length) + 1,
           loops->nearby(&markers, v[2].buf, count, width, (size_t)limit, v[3].buf, most,
                         v[4].buf));
    return PyLong_FromLongLong(result);
}
