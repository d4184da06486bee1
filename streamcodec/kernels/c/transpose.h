/* Stitching: a bit matrix read out column after column, which is a transpose.
 *
 * It goes in strips of STRIP_LANES * 64 columns, one cache line of each row. A tile is 64 rows of a
 * strip and holds STRIP_LANES square matrices side by side, so the loops over lanes become vector
 * code. Rows enter a tile in reverse, which puts a column's first bit at the top of its word, as
 * packed codewords have it. Rows of the array are a whole number of strips long.
 */

#define STRIP_LANES 8

/* The spare line keeps the tiles of a tall strip from falling on the same cache sets. */
typedef struct {
    uint64_t line[64 + 1][STRIP_LANES];
} Tile;

#ifdef AVX2
#include "transpose_avx2.h"
#else
#define top_tiles(height, columns) 0
#define write_tops(...)
#define read_tops(...)
#endif

/* Swaps the high `half` bits of each group in `upper` with the low ones in `lower`. */
static inline void swap_bits(uint64_t *upper, uint64_t *lower, const int half) {
    const uint64_t moved = (*upper >> half ^ *lower) & UINT64_MAX / (((uint64_t)1 << half) + 1);
    *upper ^= moved << half;
    *lower ^= moved;
}

/* Transposes 8 by 8 blocks of `gap` bits, among eight lines that are `gap` apart. */
static inline void swap_blocks(uint64_t (*line)[STRIP_LANES], const int gap) {
    for (int lane = 0; lane < STRIP_LANES; lane++) {
        uint64_t x[8];
        for (int i = 0; i < 8; i++) x[i] = line[i * gap][lane];
        for (int i = 0; i < 4; i++) swap_bits(x + i, x + i + 4, 4 * gap);
        for (int i = 0; i < 4; i++) swap_bits(x + i + (i & 2), x + i + (i & 2) + 2, 2 * gap);
        for (int i = 0; i < 4; i++) swap_bits(x + 2 * i, x + 2 * i + 1, gap);
        for (int i = 0; i < 8; i++) line[i * gap][lane] = x[i];
    }
}

static void transpose(Tile *tile) {
    for (int i = 0; i < 8; i++) swap_blocks(tile->line + i, 8);
    for (int i = 0; i < 8; i++) swap_blocks(tile->line + 8 * i, 1);
}

/* Writes n * height bits, and zeros after them within SLACK. Returns 0 if out of memory. */
static int stitch(const uint64_t *array, size_t height, size_t stride, size_t n, uint8_t *packed) {
    const size_t tile_count = (height + 63) / 64;
    Tile *tiles = malloc(tile_count * sizeof *tiles);
    if (!tiles) return 0;
    for (size_t first = 0; first < n; first += 64 * STRIP_LANES) {
        for (size_t t = 0; t < tile_count; t++) {
            const size_t rows = smaller(64, height - 64 * t);
            const uint64_t *from = array + 64 * t * stride + first / 64;
            memset(tiles[t].line, 0, (64 - rows) * 8 * STRIP_LANES);
            for (size_t i = 0; i < rows; i++)
                memcpy(tiles[t].line[63 - i], from + i * stride, 8 * STRIP_LANES);
            transpose(tiles + t);
        }
        const size_t top = top_tiles(height, n - first);
        for (size_t j = 0; j < smaller(64 * STRIP_LANES, n - first); j++) {
            const size_t bit = (first + j) * height, skip = bit % 8;
            uint8_t *out = packed + bit / 8 + 8 * top;
            uint64_t pending = 0; /* the bits before this one in its byte */
            if (top) pending = tiles[top - 1].line[j % 64][j / 64] << 1 << (63 - skip);
            else if (skip) pending = (uint64_t)*out << 56;
            for (size_t t = top; t < tile_count; t++, out += 8) {
                uint64_t value = tiles[t].line[j % 64][j / 64];
                store64(out, swap_bytes(pending | value >> skip));
                pending = value << 1 << (63 - skip);
            }
            *out = (uint8_t)(pending >> 56);
        }
        write_tops(tiles, top, height, packed + first / 8 * height);
    }
    free(tiles);
    return 1;
}

/* Reads n * height bits of the `size` bytes, which need no slack. Returns 0 if out of memory. */
static int unstitch(const uint8_t *packed, size_t size, size_t height, size_t stride, size_t n,
                    uint64_t *array) {
    const size_t tile_count = (height + 63) / 64, reach = 8 * tile_count + 1;
    Tile *tiles = malloc(tile_count * sizeof *tiles + reach);
    if (!tiles) return 0;
    uint8_t *padded = (uint8_t *)(tiles + tile_count);
    for (size_t first = 0; first < n; first += 64 * STRIP_LANES) {
        if (n - first < 64 * STRIP_LANES) memset(tiles, 0, tile_count * sizeof *tiles);
        const size_t top = top_tiles(height, n - first);
        read_tops(packed + first / 8 * height, top, height, tiles);
        for (size_t j = 0; j < smaller(64 * STRIP_LANES, n - first); j++) {
            const size_t bit = (first + j) * height, skip = bit % 8;
            const uint8_t *in = packed + bit / 8;
            if (bit / 8 + reach > size)
                in = memcpy(memset(padded, 0, reach), in, size - bit / 8);
            for (size_t t = top; t < tile_count; t++)
                tiles[t].line[j % 64][j / 64] =
                    swap_bytes(load64(in + 8 * t)) << skip | (uint64_t)in[8 * t + 8] >> (8 - skip);
        }
        for (size_t t = 0; t < tile_count; t++) {
            uint64_t *to = array + 64 * t * stride + first / 64;
            transpose(tiles + t);
            for (size_t i = 0; i < smaller(64, height - 64 * t); i++)
                memcpy(to + i * stride, tiles[t].line[63 - i], 8 * STRIP_LANES);
        }
    }
    free(tiles);
    return 1;
}

KERNEL(stitch) {
    Py_ssize_t n;
    PARSE("O&nw*", INPUT(v), &n, v + 1);
    const Py_ssize_t stride = columns_of(v) / 8;
    const size_t height = height_of(v, stride, n);
    RUN_IF(height && holds(v + 1, 0, (size_t)n, height),
           result = stitch(v[0].buf, height, (size_t)stride, (size_t)n, v[1].buf));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

KERNEL(unstitch) {
    Py_ssize_t n;
    PARSE("y*O&n", v, OUTPUT(v + 1), &n);
    const Py_ssize_t stride = columns_of(v + 1) / 8;
    const size_t height = height_of(v + 1, stride, n), size = (size_t)v[0].len;
    RUN_IF(height && ((uint64_t)n * height + 7) / 8 <= size,
           result = unstitch(v[0].buf, size, height, (size_t)stride, (size_t)n, v[1].buf));
    return result ? Py_NewRef(Py_None) : PyErr_NoMemory();
}
