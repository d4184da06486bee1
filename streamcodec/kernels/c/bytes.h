/* Plain loops over bytes: filling, whitening, parity and counting. */

static void fill(uint8_t *room, size_t room_size, const uint8_t *data, size_t size) {
    if (size) memmove(room, data, size);
    if (size < room_size) memset(room + size, 0, room_size - size);
}

/* A page fault costs more than filling the page, so this asks for huge ones, as NumPy does. */
static void reserve(uint8_t *room, size_t size) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20, skipped = -(uintptr_t)room % page;
    if (size >= skipped + page)
        madvise(room + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)room, (void)size;
#endif
}

static void whiten(uint8_t *data, size_t size, uint64_t seed) {
    for (size_t i = 0; i < size / 8; i++)
        store64(data + 8 * i, load64(data + 8 * i) ^ splitmix(seed, i + 1));
    for (size_t i = size / 8 * 8; i < size; i++)
        data[i] ^= (uint8_t)(splitmix(seed, size / 8 + 1) >> 8 * (i % 8));
}

static void add_product(uint8_t *sum, const uint8_t *data, size_t size, const uint8_t *products) {
    size_t i = 0;
#ifdef AVX2
    /* A table of products is linear, so each half of a byte can be looked up alone. */
    uint8_t highs[16], nonlinear = 0;
    for (size_t x = 0; x < 16; x++) highs[x] = products[16 * x];
    for (size_t x = 0; x < 256; x++) nonlinear |= products[x] ^ highs[x / 16] ^ products[x % 16];
    const __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)products));
    const __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)highs));
    const __m256i half = _mm256_set1_epi8(15);
    for (; !nonlinear && i + 32 <= size; i += 32) {
        const __m256i x = _mm256_loadu_si256((const __m256i *)(data + i));
        const __m256i product = _mm256_shuffle_epi8(low, x & half) ^
                                _mm256_shuffle_epi8(high, _mm256_srli_epi16(x, 4) & half);
        __m256i *to = (__m256i *)(sum + i);
        _mm256_storeu_si256(to, _mm256_loadu_si256(to) ^ product);
    }
#endif
    for (; i < size; i++) sum[i] ^= products[data[i]];
}

static void count(const uint8_t *packed, size_t symbols, unsigned bits, unsigned length,
                  uint64_t *counts) {
    uint64_t window = 0;
    unsigned unread = 0;
    for (size_t i = 1; i <= symbols; i++) {
        if (unread < bits) {
            window = window << 8 | *packed++;
            unread += 8;
        }
        unread -= bits;
        if (i >= length) counts[low_bits(window >> unread, bits * length)]++;
    }
}

KERNEL(whiten) {
    unsigned long long seed;
    PARSE("w*K", v, &seed);
    RUN_IF(1, whiten(v[0].buf, (size_t)v[0].len, seed));
    Py_RETURN_NONE;
}

KERNEL(fill) {
    PARSE("w*y*", v, v + 1);
    RUN_ON_IF(v[0].len, v[1].len <= v[0].len,
              fill(v[0].buf, (size_t)v[0].len, v[1].buf, (size_t)v[1].len));
    Py_RETURN_NONE;
}

KERNEL(reserve) {
    PARSE("w*", v);
    RUN_ON_IF(0, 1, reserve(v[0].buf, (size_t)v[0].len));
    Py_RETURN_NONE;
}

KERNEL(add_product) {
    PARSE("w*y*y*", v, v + 1, v + 2);
    RUN_IF(v[1].len <= v[0].len && v[2].len == 256,
           add_product(v[0].buf, v[1].buf, (size_t)v[1].len, v[2].buf));
    Py_RETURN_NONE;
}

KERNEL(count) {
    Py_ssize_t symbols, bits, length;
    PARSE("y*nnnw*", v, &symbols, &bits, &length, v + 1);
    RUN_IF(small(symbols) && bits >= 1 && bits <= 8 && length >= 1 && length <= 24 / bits &&
               ((uint64_t)symbols * (uint64_t)bits + 7) / 8 <= (uint64_t)v[0].len &&
               items(v + 1, 8, 8) == (size_t)1 << bits * length,
           count(v[0].buf, (size_t)symbols, (unsigned)bits, (unsigned)length, v[1].buf));
    Py_RETURN_NONE;
}
