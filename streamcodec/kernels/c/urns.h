/* Message bits to and from words of a fixed composition. ../twins/urns.py tells the idea. */
#include "urns_steps.h"
#ifdef AVX2
#include "urns_avx2.h"
#else
#define WIDE SIDE_BY_SIDE
#endif

static void draw(const Urns *urns, const uint8_t *messages, size_t stride, uint8_t *words,
                 size_t count) {
    for (size_t m = 0, some; m < count; m += some) {
        const uint8_t *from = messages + m * stride;
        uint8_t *to = words + m * urns->length;
#ifdef AVX2
        if (urns->q == 2 && count - m >= WIDE) {
            draw_wide(urns, from, stride, to);
            some = WIDE;
            continue;
        }
#endif
        some = smaller(count - m, SIDE_BY_SIDE);
        if (urns->q == 2) draw_some(urns, 2, from, stride, to, some);
        else draw_some(urns, urns->q, from, stride, to, some);
    }
}

/* Returns 0 if out of memory. */
static int undraw(const Urns *urns, const uint8_t *words, uint8_t *messages, size_t stride,
                  size_t bits, uint8_t *valid, size_t count) {
    const size_t side_by_side = smaller(count, WIDE);
    uint64_t *room = calloc(stride + 8, 8 * side_by_side);
    if (!room) return 0;
    for (size_t m = 0, some; m < count; m += some) {
        const uint8_t *from = words + m * urns->length;
        uint8_t *to = messages + m * stride;
        memset(room, 0, (stride + 8) * 8 * side_by_side);
#ifdef AVX2
        if (urns->q == 2 && count - m >= WIDE) {
            undraw_wide(urns, from, to, stride, bits, valid + m, room + 8);
            some = WIDE;
            continue;
        }
#endif
        some = smaller(count - m, SIDE_BY_SIDE);
        if (urns->q == 2) undraw_some(urns, 2, from, to, stride, bits, valid + m, some, room + 8);
        else undraw_some(urns, urns->q, from, to, stride, bits, valid + m, some, room + 8);
    }
    free(room);
    return 1;
}

/* The urns must fit in a row of `words`. */
static int as_urns(const Py_buffer *counts, const Py_buffer *words, Urns *urns) {
    const Py_ssize_t q = columns_of(counts), length = columns_of(words);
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

KERNEL(draw) {
    Urns urns;
    PARSE("O&y*O&", INPUT(v), v + 1, OUTPUT(v + 2));
    const size_t count = as_urns(v, v + 2, &urns) ? items(v + 2, urns.length, 1) : 0;
    const size_t stride = items(v + 1, count, 1);
    RUN_IF(stride >= SLACK, draw(&urns, v[1].buf, stride, v[2].buf, count));
    Py_RETURN_NONE;
}

KERNEL(undraw) {
    Py_ssize_t bits;
    Urns urns;
    PARSE("O&O&w*nw*", INPUT(v), INPUT(v + 1), v + 2, &bits, v + 3);
    const size_t count = as_urns(v, v + 1, &urns) ? items(v + 1, urns.length, 1) : 0;
    const size_t stride = items(v + 2, count, 1);
    RUN_IF(small(bits) && stride >= (size_t)bits / 8 + SLACK && items(v + 3, 1, 1) == count,
           result = undraw(&urns, v[1].buf, v[2].buf, stride, (size_t)bits, v[3].buf, count));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
