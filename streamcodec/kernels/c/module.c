/* The Python module: parse the arguments, check every size, release the GIL, run a loop.
 *
 * The first argument of each function picks a set of loops, by its place in the module's `sets`.
 * ../compiled.py gives these functions the signatures of their twins.
 */
#include <Python.h>

#include "loops.h"

#include "boundary.h"

uint16_t pattern_rank[PATTERNS], pattern_by_rank[PATTERNS];
uint32_t first_of_weight[18];
uint8_t binomials[16][16], binomial_digits[16][2][16];
uint8_t extract8[PATTERNS], deposit8[PATTERNS];
uint64_t spread8[256];

static const Loops *sets[3] = {&portable_loops, &portable_loops, &portable_loops};

#define BUFFERS 18 /* the most that one function takes */
#define BRIEF 16384 /* bytes that a loop gets through sooner than a thread gets the GIL back */

/* Parses the arguments. Buffers go into `v`. */
#define PARSE(format, ...)                                                    \
    unsigned char set;                                                        \
    long long result = 0;                                                     \
    Py_buffer v[BUFFERS] = {{0}};                                             \
    (void)module;                                                             \
    if (!PyArg_ParseTuple(args, "b" format, &set, __VA_ARGS__)) return NULL;  \
    const Loops *loops = sets[set % 3]

/* Makes the call if the sizes fit, and without the GIL unless it works on only a few bytes. */
#define RUN_ON_IF(bytes, condition, call)                                     \
    const int fits = (condition);                                             \
    if (fits) {                                                               \
        PyThreadState *thread = (bytes) < BRIEF ? NULL : PyEval_SaveThread(); \
        call;                                                                 \
        if (thread) PyEval_RestoreThread(thread);                             \
    }                                                                         \
    for (int i = 0; i < BUFFERS; i++)                                         \
        if (v[i].obj) PyBuffer_Release(v + i);                                \
    if (!fits) return PyErr_Format(PyExc_ValueError, "%s: the sizes do not fit", __func__)

#define RUN_IF(condition, call) RUN_ON_IF(BRIEF, condition, call)

#include "calls_soft.h"
#include "calls_stream.h"

/* 16-bit patterns by weight and then by value, and the tables for 8 bits. */
static void fill_tables(void) {
    uint32_t seen[17] = {0};
    uint8_t ones[256] = {0};
    for (unsigned x = 1; x < 256; x++) ones[x] = (uint8_t)(ones[x / 2] + x % 2);
    for (unsigned x = 1; x < 256; x++) spread8[x] = spread8[x / 2] << 8 | x % 2;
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

/* Fills in the sets that this CPU can run, fastest first, and returns their names. */
static const char *choose_sets(void) {
#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("pclmul")) {
        if (__builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h")) {
            sets[0] = &avx2_no_pext_loops, sets[1] = &avx2_loops;
            return "avx2-no-pext avx2 portable";
        }
        sets[0] = &avx2_loops, sets[1] = &avx2_no_pext_loops;
        return "avx2 avx2-no-pext portable";
    }
#endif
    return "portable";
}

PyMODINIT_FUNC PyInit__native(void) {
    fill_tables();
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "sets", choose_sets()) < 0) Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    if (module) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    return module;
}
