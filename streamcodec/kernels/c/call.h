/* How a kernel is called from Python: parse the arguments, check every size, and run a loop.
 *
 * A KERNEL takes the arguments of the function with its name in ../reference/. Buffers go into `v`:
 * by "y*" or "w*", or by "O&" with INPUT or OUTPUT if the kernel needs to know their columns.
 */

#define BUFFERS 18  /* the most that one kernel takes */
#define BRIEF 16384 /* bytes that a loop gets through sooner than a thread gets the GIL back */

#define KERNEL(name) static PyObject *call_##name(PyObject *module, PyObject *args)
#define INPUT(view) get_input, view
#define OUTPUT(view) get_output, view

static int get_input(PyObject *array, Py_buffer *view) {
    return !PyObject_GetBuffer(array, view, PyBUF_C_CONTIGUOUS);
}

static int get_output(PyObject *array, Py_buffer *view) {
    return !PyObject_GetBuffer(array, view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE);
}

static Py_ssize_t columns_of(const Py_buffer *view) { return view->ndim == 2 ? view->shape[1] : 0; }

static PyObject *release(Py_buffer *v) {
    for (int i = 0; i < BUFFERS; i++) PyBuffer_Release(v + i);
    return NULL;
}

#define PARSE(format, ...)        \
    long long result = 0;         \
    Py_buffer v[BUFFERS] = {{0}}; \
    (void)module, (void)result;   \
    if (!PyArg_ParseTuple(args, format, __VA_ARGS__)) return release(v)

/* Makes the call if the sizes fit, and without the GIL unless it works on only a few bytes. */
#define RUN_ON_IF(bytes, condition, call)                                     \
    const int fits = (condition);                                             \
    if (fits) {                                                               \
        PyThreadState *thread = (bytes) < BRIEF ? NULL : PyEval_SaveThread(); \
        call;                                                                 \
        if (thread) PyEval_RestoreThread(thread);                             \
    }                                                                         \
    release(v);                                                               \
    if (!fits) return PyErr_Format(PyExc_ValueError, "%s: the sizes do not fit", __func__)

#define RUN_IF(condition, call) RUN_ON_IF(BRIEF, condition, call)
