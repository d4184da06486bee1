/* The Python module: parse the arguments, check every size, release the GIL, run a loop.
 *
 * The first argument of each function picks the loops: true for AVX2, if this CPU has it.
 * ../compiled.py gives these functions the signatures of their twins.
 */
#include <Python.h>

#include "loops.h"

#include "boundary.h"
#include "gil.h"

uint16_t pattern_rank[PATTERNS], pattern_by_rank[PATTERNS];
uint32_t first_of_weight[18];
uint8_t binomials[16][16], binomial_digits[16][2][16];
uint8_t extract8[PATTERNS], deposit8[PATTERNS];

static const Loops *choices[2] = {&portable_loops, &portable_loops};

#define PARSE(format, ...)                                                    \
    int fast;                                                                 \
    long long result = 0;                                                     \
    Py_buffer v[10] = {{0}};                                                  \
    (void)module;                                                             \
    if (!PyArg_ParseTuple(args, "p" format, &fast, __VA_ARGS__)) return NULL; \
    const Loops *loops = choices[fast]

#define RUN_IF(condition, call)                \
    const int fits = (condition);              \
    if (fits) {                                \
        PyThreadState *thread = release_gil(); \
        call;                                  \
        take_gil(thread);                      \
    }                                          \
    for (int i = 0; i < 10; i++)               \
        if (v[i].obj) PyBuffer_Release(v + i); \
    if (!fits) return PyErr_Format(PyExc_ValueError, "%s: the sizes do not fit", __func__)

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
    Py_ssize_t shape[4];
    Lattice lattice;
    PARSE("y*y*nnnnw*w*y*", v, v + 1, shape, shape + 1, shape + 2, shape + 3, v + 2, v + 3, v + 4);
    const size_t rows = items(v + 4, 2 * (size_t)shape[3], 2);
    RUN_IF(as_lattice(v, v + 1, shape, v + 2, v + 3, rows, &lattice),
           loops->place(&lattice, v[4].buf, rows, v[3].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *gather(PyObject *module, PyObject *args) {
    Py_ssize_t shape[4], t = 0, bits = 0, bit = 0;
    Lattice lattice;
    Bch bch;
    PARSE("y*y*nnnnw*w*w*|y*y*y*nny*n", v, v + 1, shape, shape + 1, shape + 2, shape + 3, v + 2,
          v + 3, v + 4, v + 5, v + 6, v + 7, &t, &bits, v + 8, &bit);
    const size_t rows = items(v + 4, 2 * (size_t)shape[3], 2);
    RUN_IF(as_lattice(v, v + 1, shape, v + 2, v + 3, rows, &lattice) &&
               (!t || (as_bch(v + 5, t, bits, longest_plane(v[1].buf, lattice.plane_count), &bch) &&
                       holds(v + 8, bit, rows * lattice.plane_count, bch.bits))),
           result = (long long)loops->gather(&lattice, v[3].buf, v[4].buf, rows, t ? &bch : NULL,
                                             v[8].buf, (size_t)bit));
    return PyLong_FromLongLong(result);
}

static PyObject *place_quads(PyObject *module, PyObject *args) {
    Py_ssize_t s[6];
    Quads quads;
    PARSE("y*y*nnnnnnw*w*y*", v, v + 1, s, s + 1, s + 2, s + 3, s + 4, s + 5, v + 2, v + 3, v + 4);
    const size_t rows = items(v + 4, 2 * (size_t)s[5], 2);
    RUN_IF(as_quads(v, v + 1, s, v + 2, v + 3, rows, &quads),
           result = (long long)loops->place_quads(&quads, v[4].buf, rows, v[3].buf));
    return PyLong_FromLongLong(result);
}

static PyObject *gather_quads(PyObject *module, PyObject *args) {
    Py_ssize_t s[6];
    Quads quads;
    PARSE("y*y*nnnnnnw*y*w*", v, v + 1, s, s + 1, s + 2, s + 3, s + 4, s + 5, v + 2, v + 3, v + 4);
    const size_t rows = items(v + 4, 2 * (size_t)s[5], 2);
    RUN_IF(as_quads(v, v + 1, s, v + 2, v + 3, rows, &quads),
           result = (long long)loops->gather_quads(&quads, v[3].buf, v[4].buf, rows));
    return PyLong_FromLongLong(result);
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
    RUN_IF(v[1].len <= v[0].len,
           loops->fill(v[0].buf, (size_t)v[0].len, v[1].buf, (size_t)v[1].len));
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

#include "calls_soft.h"

/* 16-bit patterns by weight and then by value, and the 8-bit extract and deposit. */
static void fill_tables(void) {
    uint32_t seen[17] = {0};
    uint8_t ones[256] = {0};
    for (unsigned x = 1; x < 256; x++) ones[x] = (uint8_t)(ones[x / 2] + x % 2);
    for (unsigned x = 0; x < PATTERNS; x++)
        pattern_rank[x] = (uint16_t)seen[ones[x / 256] + ones[x % 256]]++;
    for (int weight = 0; weight <= 16; weight++)
        first_of_weight[weight + 1] = first_of_weight[weight] + seen[weight];
    for (unsigned x = 0; x < PATTERNS; x++) {
        const uint32_t first = first_of_weight[ones[x / 256] + ones[x % 256]];
        pattern_by_rank[first + pattern_rank[x]] = (uint16_t)x;
    }
    for (unsigned p = 0; p < 16; p++)
        for (unsigned w = 1, ways = p; w <= p; ways = ways * (p - w) / (w + 1), w++) {
            binomials[p][w] = (uint8_t)ways;
            binomial_digits[p][0][w] = (uint8_t)(ways % RADIX);
            binomial_digits[p][1][w] = (uint8_t)(ways / RADIX);
        }
    for (unsigned at = 256; at < PATTERNS; at++) {
        const unsigned mask = at / 256, x = at % 256, taken = mask % 2, rest = mask / 2 * 256;
        extract8[at] = (uint8_t)(extract8[rest + x / 2] << taken | (x & taken));
        deposit8[at] = (uint8_t)(deposit8[rest + (x >> taken)] << 1 | (x & taken));
    }
}

#define METHOD(name) {#name, name, METH_VARARGS, NULL},

static PyMethodDef methods[] = {EACH_LOOP(METHOD){NULL, NULL, 0, NULL}};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "_native", NULL, -1, methods, NULL, NULL, NULL, NULL,
};

PyMODINIT_FUNC PyInit__native(void) {
    fill_tables();
#ifdef HAVE_AVX2
    /* AMD before Zen 3 has the deposit instruction, but runs it more slowly than our tables. */
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("pclmul") &&
        !__builtin_cpu_is("amdfam15h") && !__builtin_cpu_is("amdfam17h"))
        choices[1] = &avx2_loops;
#endif
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddIntConstant(module, "has_avx2", choices[1] != choices[0]) < 0)
        Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    if (module) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    return module;
}
