/* The module's functions for streams. module.c has the macros, and boundary.h the checks. */

/* The arguments that as_lattice and as_payload take, from v[0] and s[0] on. */
#define LATTICE "y*y*w*y*y*w*nnnnnn"
#define LATTICE_ARGUMENTS v, v + 1, v + 2, v + 3, v + 4, v + 5, s, s + 1, s + 2, s + 3, s + 4, s + 5
#define PAYLOAD LATTICE "y*y*y*y*y*nny*y*y*"
#define PAYLOAD_ARGUMENTS \
    LATTICE_ARGUMENTS, v + 6, v + 7, v + 8, v + 9, v + 10, s + 6, s + 7, v + 11, v + 12, v + 13

static PyObject *unrank(PyObject *module, PyObject *args) {
    Py_ssize_t units, bit;
    Matcher matcher;
    PARSE("y*y*ny*nw*", v, v + 1, &units, v + 2, &bit, v + 3);
    const size_t rows = items(v + 3, 2 * (size_t)units, 2);
    RUN_IF(rows && as_matcher(v, v + 1, units, &matcher) &&
               holds(v + 2, bit, rows, matcher.row_bits),
           loops->unrank(&matcher, v[2].buf, (size_t)bit, v[3].buf, rows));
    return PyLong_FromLongLong(result);
}

static PyObject *rank(PyObject *module, PyObject *args) {
    Py_ssize_t units, bit;
    Matcher matcher;
    PARSE("y*y*ny*w*n", v, v + 1, &units, v + 2, v + 3, &bit);
    const size_t rows = items(v + 2, 2 * (size_t)units, 2);
    RUN_IF(rows && as_matcher(v, v + 1, units, &matcher) &&
               holds(v + 3, bit, rows, matcher.row_bits),
           result = loops->rank(&matcher, v[2].buf, rows, v[3].buf, (size_t)bit));
    return PyLong_FromLongLong(result);
}

static PyObject *place(PyObject *module, PyObject *args) {
    Py_ssize_t s[6];
    Lattice lattice;
    PARSE(LATTICE "w*y*", LATTICE_ARGUMENTS, v + 6, v + 7);
    const size_t rows = items(v + 7, 2 * (size_t)s[3], 2);
    RUN_IF(as_lattice(v, s, v + 6, rows, &lattice),
           loops->place(&lattice, v[7].buf, rows, v[6].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *gather(PyObject *module, PyObject *args) {
    Py_ssize_t s[6], t = 0, bits = 0, bit = 0;
    Lattice lattice;
    Bch bch;
    PARSE(LATTICE "w*w*|y*y*y*nny*n", LATTICE_ARGUMENTS, v + 6, v + 7, v + 8, v + 9, v + 10, &t,
          &bits, v + 11, &bit);
    const size_t rows = items(v + 7, 2 * (size_t)s[3], 2), planes = items(v + 1, sizeof(Plane), 4);
    RUN_ON_IF(v[7].len,
              as_lattice(v, s, v + 6, rows, &lattice) &&
                  (!t || (as_bch(v + 8, t, bits, longest_plane(v[1].buf, planes), &bch) &&
                          holds(v + 11, bit, rows * planes, bch.bits))),
              result = (long long)loops->gather(&lattice, v[6].buf, v[7].buf, rows, t ? &bch : NULL,
                                                v[11].buf, (size_t)bit));
    return PyLong_FromLongLong(result);
}

static PyObject *write_root(PyObject *module, PyObject *args) {
    Py_ssize_t s[8];
    Payload payload;
    PARSE(PAYLOAD "y*w*", PAYLOAD_ARGUMENTS, v + 14, v + 15);
    RUN_ON_IF(0,
              s[6] && as_payload(v, s, v + 15, 0, &payload) &&
                  holds(v + 14, 0, 1, payload.syndrome_bits),
              loops->write_root(&payload, v[14].buf, v[15].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *write_rows(PyObject *module, PyObject *args) {
    Py_ssize_t s[8], start, stop;
    Payload payload;
    Message message;
    PARSE(PAYLOAD "w*nnw*w*", PAYLOAD_ARGUMENTS, v + 14, &start, &stop, v + 15, v + 16);
    const size_t rows = items(v + 15, 2 * (size_t)s[3], 2);
    RUN_IF(as_payload(v, s, v + 16, rows, &payload) &&
               as_message(v + 14, start, stop, &payload, rows, &message),
           loops->write_rows(&payload, &message, v[15].buf, rows, v[16].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *read_rows(PyObject *module, PyObject *args) {
    Py_ssize_t s[8], start, stop;
    Payload payload;
    Message message;
    PARSE(PAYLOAD "y*w*w*w*nn", PAYLOAD_ARGUMENTS, v + 14, v + 15, v + 16, v + 17, &start, &stop);
    const size_t rows = items(v + 16, 2 * (size_t)s[3], 2), size = (size_t)v[14].len;
    const size_t height = height_of(v + 15, s[2], s[1]);
    RUN_IF(height && ((uint64_t)s[1] * height + 7) / 8 <= size &&
               as_payload(v, s, v + 15, rows, &payload) &&
               as_message(v + 17, start, stop, &payload, rows, &message),
           result = loops->read_rows(&payload, v[14].buf, size, v[15].buf, height, v[16].buf, rows,
                                     &message));
    return result < 0 ? PyErr_NoMemory() : PyLong_FromLongLong(result);
}

static PyObject *syndromes(PyObject *module, PyObject *args) {
    Py_ssize_t t, bits, units, bit;
    Bch bch;
    PARSE("y*y*y*nny*ny*w*n", v, v + 1, v + 2, &t, &bits, v + 3, &units, v + 4, v + 5, &bit);
    const size_t planes = items(v + 3, sizeof(Plane), 4), rows = items(v + 4, 2 * (size_t)units, 2);
    RUN_IF(rows && small(units) && planes_fit(v[3].buf, planes, (size_t)units) &&
               as_bch(v, t, bits, longest_plane(v[3].buf, planes), &bch) &&
               holds(v + 5, bit, rows * planes, bch.bits),
           loops->syndromes(&bch, v[3].buf, planes, v[4].buf, rows, (size_t)units, v[5].buf,
                            (size_t)bit));
    return PyLong_FromLongLong(result);
}

static PyObject *correct(PyObject *module, PyObject *args) {
    Py_ssize_t t, bits, bit;
    Bch bch;
    PARSE("y*y*y*nnw*y*n", v, v + 1, v + 2, &t, &bits, v + 3, v + 4, &bit);
    const size_t units = items(v + 3, 2, 2);
    RUN_IF(units && as_bch(v, t, bits, units, &bch) && holds(v + 4, bit, 1, bch.bits),
           result = loops->correct(&bch, v[3].buf, units, v[4].buf, (size_t)bit));
    return PyLong_FromLongLong(result);
}

static PyObject *stitch(PyObject *module, PyObject *args) {
    Py_ssize_t stride, n;
    PARSE("y*nnw*", v, &stride, &n, v + 1);
    const size_t height = height_of(v, stride, n);
    RUN_IF(height && holds(v + 1, 0, (size_t)n, height),
           result = loops->stitch(v[0].buf, height, (size_t)stride, (size_t)n, v[1].buf));
    return result ? PyLong_FromLongLong(result) : PyErr_NoMemory();
}

static PyObject *unstitch(PyObject *module, PyObject *args) {
    Py_ssize_t stride, n;
    PARSE("y*w*nn", v, v + 1, &stride, &n);
    const size_t height = height_of(v + 1, stride, n), size = (size_t)v[0].len;
    RUN_IF(height && ((uint64_t)n * height + 7) / 8 <= size,
           result = loops->unstitch(v[0].buf, size, height, (size_t)stride, (size_t)n, v[1].buf));
    return result ? PyLong_FromLongLong(result) : PyErr_NoMemory();
}

static PyObject *reroute(PyObject *module, PyObject *args) {
    Py_ssize_t patience;
    unsigned long long seed;
    PARSE("w*y*Kn", v, v + 1, &seed, &patience);
    const size_t n = items(v + 1, 2, 2), length = items(v, 2 * n, 2);
    RUN_IF(length >= 2 && small(patience),
           result = loops->reroute(v[0].buf, n, length, v[1].buf, seed, (size_t)patience));
    return result < 0 ? PyErr_NoMemory() : PyLong_FromLongLong(result);
}

static PyObject *whiten(PyObject *module, PyObject *args) {
    unsigned long long seed;
    PARSE("w*K", v, &seed);
    RUN_IF(1, loops->whiten(v[0].buf, (size_t)v[0].len, seed));
    return PyLong_FromLongLong(result);
}

static PyObject *fill(PyObject *module, PyObject *args) {
    PARSE("w*y*", v, v + 1);
    RUN_ON_IF(v[0].len, v[1].len <= v[0].len,
              loops->fill(v[0].buf, (size_t)v[0].len, v[1].buf, (size_t)v[1].len));
    return PyLong_FromLongLong(result);
}

static PyObject *reserve(PyObject *module, PyObject *args) {
    PARSE("w*", v);
    RUN_ON_IF(0, 1, loops->reserve(v[0].buf, (size_t)v[0].len));
    return PyLong_FromLongLong(result);
}

static PyObject *add_product(PyObject *module, PyObject *args) {
    PARSE("w*y*y*", v, v + 1, v + 2);
    RUN_IF(v[1].len <= v[0].len && v[2].len == 256,
           loops->add_product(v[0].buf, v[1].buf, (size_t)v[1].len, v[2].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *count(PyObject *module, PyObject *args) {
    Py_ssize_t symbols, bits, length;
    PARSE("y*nnnw*", v, &symbols, &bits, &length, v + 1);
    RUN_IF(small(symbols) && bits >= 1 && bits <= 8 && length >= 1 && length <= 24 / bits &&
               ((uint64_t)symbols * (uint64_t)bits + 7) / 8 <= (uint64_t)v[0].len &&
               items(v + 1, 8, 8) == (size_t)1 << bits * length,
           loops->count(v[0].buf, (size_t)symbols, (unsigned)bits, (unsigned)length, v[1].buf));
    return PyLong_FromLongLong(result);
}
