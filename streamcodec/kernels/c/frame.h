/* All the payload rows of a frame in one call, so that threads seldom need the GIL.
 *
 * These only call the other loops. ../reference/frame.py says what they do, and protect/rows.py
 * why. They go a batch of rows at a time, which keeps the words in cache between two steps.
 */

static void write_root(const Payload *payload, const uint8_t *message, uint64_t *array) {
    const Placement *placement = &payload->placement;
    const size_t size = payload->syndrome_bits, units = (size + 15) / 16;
    const Divider divider = {&payload->bch, NULL, 0};
    uint16_t word[4 * MAX_PLANES * MAX_LIMBS];
    uint64_t check[MAX_LIMBS];
    for (size_t i = 0; i < units; i++)
        word[i] = (uint16_t)get_bits(message, 16 * i, smaller(16, size - 16 * i));
    syndrome_of(&divider, word, units, check);
    for (size_t p = 0; p < placement->plane_count; p++) {
        const uint64_t *sorted = payload->sorted + p * placement->stride;
        uint64_t *row = array + (placement->depth + p) * placement->stride;
        memmove(row, sorted, 8 * placement->stride);
        for (size_t i = 0; i < size + payload->bch.bits; i++) {
            const uint32_t left = payload->pairs[2 * i], right = payload->pairs[2 * i + 1];
            const uint64_t differ =
                sorted[left / 64] >> left % 64 ^ sorted[right / 64] >> right % 64;
            const uint64_t swap = i < size ? (uint64_t)word[i / 16] >> i % 16
                                           : check[(i - size) / 64] >> (i - size) % 64;
            row[left / 64] ^= (swap & differ & 1) << left % 64;
            row[right / 64] ^= (swap & differ & 1) << right % 64;
        }
    }
}

/* The first row of the level that ends before row `end`. */
static size_t level_start(const Payload *payload, size_t end) {
    for (uint64_t first = 0;;) {
        const uint64_t next = 1 + first * payload->matcher.row_bits / payload->syndrome_bits;
        if (next >= end) return (size_t)first;
        first = next;
    }
}

static void whiten_packet(const Message *message) {
    whiten(message->packet + 8, message->packet_size - 8, load64(message->packet));
}

static void write_rows(const Payload *payload, const Message *message, uint16_t *words, size_t rows,
                       uint64_t *array) {
    const Placement *placement = &payload->placement;
    const size_t size = payload->syndrome_bits, row_bits = payload->matcher.row_bits;
    whiten_packet(message);
    if (!size) {
        unrank(&payload->matcher, message->bytes, 0, words, rows);
        place(placement, words, rows, array);
        return;
    }
    const Divider divider =
        divider_for(&payload->bch, placement->planes, placement->plane_count, rows);
    for (size_t end = rows, first; end > 0; end = first) {
        first = level_start(payload, end);
        for (size_t row = first; row < end; row += BATCH) {
            uint16_t *batch = words + row * placement->units;
            const size_t count = smaller(BATCH, end - row);
            unrank(&payload->matcher, message->bytes, size + row * row_bits, batch, count);
            put_syndromes(&divider, placement->planes, placement->plane_count, batch, count,
                          placement->units, message->bytes, row * size);
        }
    }
    free(divider.powers);
    write_root(payload, message->bytes, array);
    place(placement, words, rows, array + placement->plane_count * placement->stride);
}

/* Whether `count` rows are valid, from row `first` under the top ones on. */
static int gather_all(const Placement *placement, uint64_t *array, size_t first, size_t count,
                      uint16_t *words) {
    array += first * placement->plane_count * placement->stride;
    return gather(placement, array, words, count, NULL, NULL, 0) == count;
}

/* `words` has room for `rows`, of which only a batch is used. Returns -1 if out of memory. */
static int read_rows(const Payload *payload, const uint8_t *packed, size_t packed_size,
                     uint64_t *array, size_t height, uint16_t *words, size_t rows,
                     const Message *message) {
    const Placement *placement = &payload->placement;
    const size_t size = payload->syndrome_bits, row_bits = payload->matcher.row_bits;
    const size_t roots = size > 0, all_rows = (height - placement->depth) / placement->plane_count;
    if (!unstitch(packed, packed_size, height, placement->stride, placement->n, array)) return -1;
    const size_t top_size = 8 * placement->depth * placement->stride;
    if (top_size && memcmp(array, payload->top, top_size)) return 0;
    if (roots && !gather_all(placement, array, 0, 1, words)) return 0;
    Placement ranked = *placement;
    ranked.is_ranked = 1;
    for (size_t row = 0, cleared = 0; row < rows; row += BATCH) {
        const size_t count = smaller(BATCH, rows - row), bit = size + row * row_bits;
        const size_t end = (bit + count * row_bits + 7) / 8 + SLACK;
        memset(message->bytes + cleared, 0, end - cleared);
        cleared = end;
        if (!gather_all(&ranked, array, roots + row, count, words) ||
            !rank(&payload->matcher, words, count, message->bytes, bit))
            return 0;
    }
    for (size_t row = roots + rows, most = smaller(BATCH, rows); row < all_rows; row += most)
        if (!gather_all(placement, array, row, smaller(most, all_rows - row), words)) return 0;
    whiten_packet(message);
    return 1;
}

KERNEL(write_root) {
    Py_ssize_t s[8];
    Payload payload;
    PARSE(PAYLOAD "y*w*", PAYLOAD_ARGUMENTS, v + 14, v + 15);
    RUN_ON_IF(0,
              s[6] && as_payload(v, s, v + 15, 0, &payload) &&
                  holds(v + 14, 0, 1, payload.syndrome_bits),
              write_root(&payload, v[14].buf, v[15].buf));
    Py_RETURN_NONE;
}

KERNEL(write_rows) {
    Py_ssize_t s[8], start, stop;
    Payload payload;
    Message message;
    PARSE(PAYLOAD "w*nnw*w*", PAYLOAD_ARGUMENTS, v + 14, &start, &stop, v + 15, v + 16);
    const size_t rows = items(v + 15, 2 * (size_t)s[3], 2);
    RUN_IF(as_payload(v, s, v + 16, rows, &payload) &&
               as_message(v + 14, start, stop, &payload, rows, &message),
           write_rows(&payload, &message, v[15].buf, rows, v[16].buf));
    Py_RETURN_NONE;
}

KERNEL(read_rows) {
    Py_ssize_t s[8], start, stop;
    Payload payload;
    Message message;
    PARSE(PAYLOAD "y*w*w*w*nn", PAYLOAD_ARGUMENTS, v + 14, v + 15, v + 16, v + 17, &start, &stop);
    const size_t rows = items(v + 16, 2 * (size_t)s[3], 2), size = (size_t)v[14].len;
    const size_t height = height_of(v + 15, s[2], s[1]);
    RUN_IF(height && ((uint64_t)s[1] * height + 7) / 8 <= size &&
               as_payload(v, s, v + 15, rows, &payload) &&
               as_message(v + 17, start, stop, &payload, rows, &message),
           result = read_rows(&payload, v[14].buf, size, v[15].buf, height, v[16].buf, rows,
                              &message));
    return result < 0 ? PyErr_NoMemory() : PyBool_FromLong(result > 0);
}
