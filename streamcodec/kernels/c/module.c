/* The Python module. Its `sets` maps the name of each set of kernels that this processor can run,
 * fastest first, to a module that has them.
 */
#include "tables.h"

uint16_t pattern_rank[PATTERNS], pattern_by_rank[PATTERNS];
uint32_t first_of_weight[18];
uint8_t binomials[16][16], binomial_digits[16][2][16];
uint8_t extract8[PATTERNS], deposit8[PATTERNS];
uint64_t spread8[256];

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

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "_native", NULL, -1, NULL, NULL, NULL, NULL, NULL,
};

/* These two return whether they succeeded. */
static int add_set(PyObject *sets, const char *name, PyMethodDef *kernels) {
    PyObject *set = PyModule_New(name);
    const int is_added =
        set && !PyModule_AddFunctions(set, kernels) && !PyDict_SetItemString(sets, name, set);
    Py_XDECREF(set);
    return is_added;
}

static int add_sets(PyObject *sets) {
#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("pclmul")) {
        const int has_slow_pext = __builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h");
        if (!((has_slow_pext || add_set(sets, "avx2", avx2_kernels)) &&
              add_set(sets, "avx2-no-pext", avx2_no_pext_kernels) &&
              (!has_slow_pext || add_set(sets, "avx2", avx2_kernels))))
            return 0;
    }
#endif
    return add_set(sets, "portable", portable_kernels);
}

PyMODINIT_FUNC PyInit__native(void) {
    fill_tables();
    PyObject *module = PyModule_Create(&definition), *sets = module ? PyDict_New() : NULL;
    if (!sets || !add_sets(sets) || PyModule_AddObjectRef(module, "sets", sets)) Py_CLEAR(module);
    Py_XDECREF(sets);
#ifdef Py_GIL_DISABLED
    if (module) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    return module;
}
