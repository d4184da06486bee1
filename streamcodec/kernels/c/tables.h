/* The tables that drive the kernels. ../tables.py describes them.
 *
 * Bit i of a buffer is bit i % 8 of byte i / 8, except in packed codewords, which put the most
 * significant bit first.
 */
#include <Python.h>

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the kernels are little-endian; their reference implementations will be used"
#endif
#if defined(__x86_64__) && defined(__GNUC__)
#define HAVE_AVX2 1
#endif

#define SLACK 16      /* spare bytes after a bit string, so that any bit starts a 64-bit access */
#define MAX_T 255     /* errors that a BCH code corrects */
#define MAX_LIMBS 96  /* 64-bit words in its syndrome: 255 errors of up to 24 bits */
#define BATCH 128     /* rows matched side by side: hides latency, and keeps a level in cache */
#define PATTERNS 65536
#define MAX_SYMBOLS 16
#define MAX_PLANES 4  /* bits in a symbol */
#define MAX_PART 16384 /* symbols in one part of a constant-composition word */
#define PARTNERS 6    /* of a strand for which a base is banned */
#define CANDIDATES 32
#define BAND 12       /* positions of its read that a track keeps */
#define CENTRE 5      /* the likeliest of them is kept here */
#define WINDOW 16     /* codes of its read that a track looks at in one step */
#define BINS 32       /* in which evidence is calibrated */
#define UNKNOWN 252   /* from this code up, a base is N */
#define MAX_EDITS 3   /* between an index and the start of a read */
#define LANES 16      /* segments of a sequence, or checks of a row, that go side by side */
#define NAT 32        /* a log-likelihood ratio counts in steps of 1 / NAT */
#define COARSE 4      /* and in 8 bits, of 1 / COARSE */
#define COST 16       /* a cost, which is a negative log-likelihood, counts in steps of 1 / COST */

/* gcc makes vectors of a short loop only if it has not unrolled it first. */
#if defined(__GNUC__) && !defined(__clang__)
#define EACH_LANE _Pragma("GCC unroll 4") for (size_t l = 0; l < LANES; l++)
#else
#define EACH_LANE for (size_t l = 0; l < LANES; l++)
#endif

#ifdef _MSC_VER
#define restrict __restrict
#endif

/* One state of a constant-weight word: it has below[17] << exponent completions, and
 * below[j] << exponent of them put fewer than j ones in the next 16 symbols. */
typedef struct {
    uint16_t below[18], exponent, unused;
} State;

typedef struct {
    uint32_t length, weight, band, bits, unit, first_state;
} Segment;

typedef struct {
    const Segment *segments;
    const State *states;
    size_t segment_count, units, row_bits;
} Matcher;

enum { SPLIT, LEAF, FORCED, CARRY, COPY, ZEROS, ONES };

/* Slots are offsets into the arena, in 64-bit words. A LEAF keeps its unit in `zeros`. */
typedef struct {
    uint32_t kind, source, key, zeros, ones, size, weight;
} Op;

/* One bit of the symbols: its ops (splits, then leaves, then carries) and its part of a word. */
typedef struct {
    uint32_t first, leaves, carries, end, unit, units;
} Plane;

/* Sorts a slot four ways by another. Its context has `depth` symbols. */
typedef struct {
    uint32_t depth, source, key, size, to[4], counts[4];
} Partition;

/* A slot of symbols under one vertex, and its words: the high bits, and the low beside 0 and 1. */
typedef struct {
    uint32_t vertex, slot, size, units[3], ones[3];
} Context;

typedef struct {
    const Partition *partitions; /* the sorts, and then the carries */
    const Context *contexts;
    size_t sorts, carries, context_count, half, k, n, stride, units;
    uint64_t *arena;
} Quads;

typedef struct {
    const Op *ops;
    const Plane *planes;
    size_t plane_count, depth, n, stride, units;
    uint64_t *arena;
    Quads quads; /* with no sorts if there is no such program */
    int is_ranked; /* whether ranking follows, which checks the weights of the leaves */
} Placement;

typedef struct {
    const uint64_t *table; /* [8][256][limbs] */
    const uint32_t *exp, *log;
    size_t t, bits, limbs, order;
} Bch;

/* Without a BCH code, `syndrome_bits` is 0 and there is no root. */
typedef struct {
    Matcher matcher;
    Placement placement;
    Bch bch;
    size_t syndrome_bits;
    const uint32_t *pairs;
    const uint64_t *sorted, *top;
} Payload;

/* The bits that a frame's rows carry, and the part of them that is a packet. */
typedef struct {
    uint8_t *bytes, *packet;
    size_t packet_size;
} Message;

typedef struct {
    const uint32_t *counts; /* [count][q] */
    size_t count, q, length; /* from one word to the next */
} Compositions;

typedef struct {
    uint32_t first, end, heads[MAX_SYMBOLS];
} Vertex;

typedef struct {
    const Vertex *vertices;
    size_t count, start;
} Exits;

typedef struct {
    const uint32_t *starts, *bits;
    size_t count;
} Checks;

typedef struct {
    float substituted, by_quality, deleted, inserted;
} Rates;

typedef struct {
    float *band; /* [BAND][count] */
    uint32_t *position;
    const uint32_t *read, *strand;
    float *ratios; /* [6][count] */
    size_t count;
} Tracks;

typedef struct {
    const uint64_t *keys;
    const uint32_t *buckets;
    size_t count, bucket_length, length;
} IndexTable;

static inline size_t longest_plane(const Plane *planes, size_t count) {
    size_t units = 0;
    for (size_t p = 0; p < count; p++)
        if (planes[p].units > units) units = planes[p].units;
    return units;
}

/* Tables that depend on nothing, filled once by module.c. */
extern uint16_t pattern_rank[PATTERNS], pattern_by_rank[PATTERNS];
extern uint32_t first_of_weight[18];
#define RADIX 64 /* C(p, w), as a byte where it fits one, and as two digits in this base */
extern uint8_t binomials[16][16], binomial_digits[16][2][16];
extern uint8_t extract8[PATTERNS], deposit8[PATTERNS];
extern uint64_t spread8[256]; /* each bit in a byte of its own */

extern PyMethodDef portable_kernels[], avx2_kernels[], avx2_no_pext_kernels[];
