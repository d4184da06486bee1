/* Splitting a slot's words into the bits beside a key's zeros and those beside its ones, and merging
 * them again. Either side may be left out.
 *
 * With PEXT and PDEP that is an instruction for each word. Without, it is a lookup for each byte.
 * Loops that compilers turn into vector code prepare those.
 */

/* Appends to a slot without a branch, since where its words fill up is as random as the key. */
typedef struct {
    uint64_t *slot, pending, bit, word;
} Writer;

/* value < 2^count, and count <= 64 */
static inline void append(Writer *writer, uint64_t value, uint64_t count) {
    const uint64_t joined = writer->pending | value << writer->bit % 64;
    const uint64_t spill = value >> 1 >> ~writer->bit % 64, word = writer->word;
    writer->slot[word] = joined;
    writer->bit += count;
    writer->word = writer->bit / 64;
    writer->pending = either(writer->word == word, joined, spill);
}

static inline void finish(Writer *writer) { writer->slot[writer->word] = writer->pending; }

#ifdef PEXT

/* Returns whether a side that is left out is all zeros. */
static ALWAYS_INLINE int split_words(const uint64_t *source, const uint64_t *key, size_t words,
                                     Writer *zeros, Writer *ones) {
    uint64_t dropped = 0;
    for (size_t i = 0; i < words; i++) {
        const uint64_t x = source[i], mask = key[i];
        if (zeros) append(zeros, extract(x, ~mask), ones ? 64 - ones_in(mask) : ones_in(~mask));
        else dropped |= x & ~mask;
        if (ones) append(ones, extract(x, mask), ones_in(mask));
        else dropped |= x & mask;
    }
    return !dropped;
}

static ALWAYS_INLINE void merge_words(const uint64_t *arena, const Op *op, size_t words,
                                      uint64_t *merged, int with_zeros, int with_ones) {
    const uint64_t *key = arena + op->key, *zeros = arena + op->zeros, *ones = arena + op->ones;
    for (size_t i = 0, taken = 0; i < words; i++) {
        const uint64_t mask = key[i];
        merged[i] = (with_zeros ? deposit(bits_from(zeros, 64 * i - taken), ~mask) : 0) |
                    (with_ones ? deposit(bits_from(ones, taken), mask) : 0);
        taken += ones_in(mask);
    }
}

#else

/* Volatile keeps the compiler from turning plain loads and stores of bytes into slower shifts. */
typedef volatile uint8_t Byte;

#define CHUNK 32 /* words that go through each pass together */
#define EACH_BYTE 0x0101010101010101 /* a product with it has the running sums of eight bytes */

/* For each byte of so many words, its place in extract8 or deposit8. */
static inline void pair_bytes(const uint64_t *words, const uint64_t *key, uint8_t flip, size_t count,
                              uint16_t *restrict pairs) {
    const uint8_t *bytes = (const uint8_t *)words, *key_bytes = (const uint8_t *)key;
    uint8_t *halves = (uint8_t *)pairs;
    for (size_t i = 0; i < 8 * count; i++) {
        halves[2 * i] = bytes[i];
        halves[2 * i + 1] = key_bytes[i] ^ flip;
    }
}

/* Appends the bits under the mask, which is `key ^ flip`. */
static ALWAYS_INLINE void extract_words(const uint64_t *source, const uint64_t *key, uint64_t flip,
                                        size_t words, Writer *writer) {
    uint16_t pairs[8 * CHUNK];
    uint64_t sums[CHUNK];
    for (size_t count; words; words -= count, source += count, key += count) {
        count = smaller(CHUNK, words);
        pair_bytes(source, key, (uint8_t)flip, count, pairs);
        for (size_t i = 0; i < count; i++) sums[i] = ones_by_byte(key[i] ^ flip) * EACH_BYTE;
        for (size_t i = 0; i < count; i++) {
            const Byte *ends = (const Byte *)(sums + i);
            uint64_t value = extract8[pairs[8 * i]];
            for (size_t j = 1; j < 8; j++)
                value |= (uint64_t)extract8[pairs[8 * i + j]] << ends[j - 1];
            append(writer, value, ends[7]);
        }
    }
}

/* The other way. `keeps` says whether the bits that `merged` has stay. */
static ALWAYS_INLINE void deposit_words(const uint64_t *side, const uint64_t *key, uint64_t flip,
                                        size_t words, uint64_t *merged, int keeps) {
    uint16_t pairs[8 * CHUNK];
    uint64_t sizes[CHUNK], parts[CHUNK]; /* a byte of each for each byte of the key */
    for (size_t taken = 0, count; words; words -= count, merged += count, key += count) {
        count = smaller(CHUNK, words);
        for (size_t i = 0; i < count; i++) sizes[i] = ones_by_byte(key[i] ^ flip);
        for (size_t i = 0; i < count; i++) {
            uint64_t value = bits_from(side, taken);
            for (size_t j = 0; j < 8; j++) {
                ((Byte *)(parts + i))[j] = (uint8_t)value;
                value >>= ((Byte *)(sizes + i))[j];
            }
            taken += sizes[i] * EACH_BYTE >> 56;
        }
        pair_bytes(parts, key, (uint8_t)flip, count, pairs);
        for (size_t i = 0; i < count; i++) {
            Byte *to = (Byte *)(merged + i);
            for (size_t j = 0; j < 8; j++) to[j] = deposit8[pairs[8 * i + j]] | (keeps ? to[j] : 0);
        }
    }
}

static ALWAYS_INLINE int split_words(const uint64_t *source, const uint64_t *key, size_t words,
                                     Writer *zeros, Writer *ones) {
    uint64_t dropped = 0;
    for (size_t i = 0; i < words; i++)
        dropped |= source[i] & ((zeros ? 0 : ~key[i]) | (ones ? 0 : key[i]));
    if (zeros) extract_words(source, key, UINT64_MAX, words, zeros);
    if (ones) extract_words(source, key, 0, words, ones);
    return !dropped;
}

static ALWAYS_INLINE void merge_words(const uint64_t *arena, const Op *op, size_t words,
                                      uint64_t *merged, int with_zeros, int with_ones) {
    const uint64_t *key = arena + op->key;
    if (with_zeros) deposit_words(arena + op->zeros, key, UINT64_MAX, words, merged, 0);
    if (with_ones) deposit_words(arena + op->ones, key, 0, words, merged, with_zeros);
}

#endif
