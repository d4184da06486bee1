/* Moving the top of each column between a whole strip's tiles and the packed codeword, with
 * vectors.
 *
 * Four lanes of a line are four columns, 64 apart, and so each starts at the same bit of a byte.
 * Four tiles give 32 bytes of each. See transpose.h, which moves the rest.
 */

typedef uint64_t Four __attribute__((vector_size(32), aligned(1), may_alias));

static inline Four swap_bytes_of(Four x) {
    const Four order = {0x0001020304050607, 0x08090A0B0C0D0E0F, 0x0001020304050607,
                        0x08090A0B0C0D0E0F};
    return (Four)_mm256_shuffle_epi8((__m256i)x, (__m256i)order);
}

static inline void transpose_fours(Four *x) {
    __m256i pairs[4];
    for (int i = 0; i < 4; i += 2) {
        pairs[i] = _mm256_unpacklo_epi64((__m256i)x[i], (__m256i)x[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_epi64((__m256i)x[i], (__m256i)x[i + 1]);
    }
    for (int i = 0; i < 2; i++) {
        x[i] = (Four)_mm256_permute2x128_si256(pairs[i], pairs[i + 2], 0x20);
        x[i + 2] = (Four)_mm256_permute2x128_si256(pairs[i], pairs[i + 2], 0x31);
    }
}

/* Fours of tiles that end before their column does, so that no byte after the codeword is read. */
static inline size_t top_tiles(size_t height, size_t columns) {
    return columns < 64 * STRIP_LANES ? 0 : (height - 1) / 256 * 4;
}

/* The byte in which a column starts must already hold the end of the column before. */
static void write_tops(const Tile *tiles, size_t count, size_t height, uint8_t *strip) {
    const size_t apart = 8 * height;
    for (size_t lane = 0; count && lane < STRIP_LANES; lane += 4)
        for (size_t line = 0; line < 64; line++) {
            const size_t bit = (64 * lane + line) * height, skip = bit % 8;
            uint8_t *out = strip + bit / 8;
            Four above = (Four){out[0], out[apart], out[2 * apart], out[3 * apart]} >> (8 - skip);
            for (size_t t = 0; t < count; t += 4, out += 32) {
                Four x[4];
                for (size_t i = 0; i < 4; i++) {
                    const Four value = *(const Four *)(tiles[t + i].line[line] + lane);
                    x[i] = swap_bytes_of(above << 1 << (63 - skip) | value >> skip);
                    above = value;
                }
                transpose_fours(x);
                for (size_t i = 0; i < 4; i++) *(Four *)(out + i * apart) = x[i];
            }
        }
}

static void read_tops(const uint8_t *strip, size_t count, size_t height, Tile *tiles) {
    for (size_t lane = 0; count && lane < STRIP_LANES; lane += 4)
        for (size_t line = 0; line < 64; line++) {
            const size_t bit = (64 * lane + line) * height, skip = bit % 8;
            for (size_t t = 0; t < count; t += 4) {
                Four x[4];
                for (size_t i = 0; i < 4; i++) {
                    const uint8_t *in = strip + bit / 8 + 8 * (t + i * height);
                    x[i] = swap_bytes_of(*(const Four *)in) << skip |
                           swap_bytes_of(*(const Four *)(in + 1)) >> (8 - skip);
                }
                transpose_fours(x);
                for (size_t i = 0; i < 4; i++) *(Four *)(tiles[t + i].line[line] + lane) = x[i];
            }
        }
}
