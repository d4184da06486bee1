/* Walks of eight steps at a time, for two symbols and one vertex that has a choice, as in `no-11`.
 *
 * It is a short cut for walk.h. It gives up on any block that is out of the ordinary, which walk.h
 * then takes one step at a time.
 */

#define MOST_TABLE_VERTICES 15
#define WRONG_EXIT (1 << MOST_TABLE_VERTICES)

/* What eight steps from one vertex do, for one choice of the next eight symbols that they read. */
typedef struct {
    uint64_t written;     /* a byte for each symbol: of the block, or going back, of the list */
    uint16_t passed;      /* a bit for each vertex without a choice, and WRONG_EXIT */
    uint8_t listed, head; /* the symbols of the list that are used, and the vertex reached */
} Steps;

typedef struct {
    size_t chooser;
    Steps steps[MOST_TABLE_VERTICES][256];
    uint8_t list[]; /* going back: the list is made here, since eight steps write past its end */
} StepTable;

/* A vertex's one exit. The other symbol leads to the last vertex, which is a dead end. */
static inline unsigned only_exit(const Exits *exits, size_t vertex) {
    return exits->vertices[vertex].heads[0] + 1 == exits->count;
}

static Steps steps_from(const Exits *exits, size_t chooser, size_t vertex, unsigned read,
                      size_t count, int is_back) {
    Steps steps = {0, 0, 0, 0};
    for (size_t step = 0; step < count; step++) {
        uint64_t symbol = read >> (is_back ? step : steps.listed) & 1;
        if (vertex == chooser) {
            steps.written |= symbol << 8 * (is_back ? steps.listed : step);
            steps.listed++;
        } else {
            steps.passed |= (uint16_t)(1 << vertex);
            if (is_back && symbol != only_exit(exits, vertex)) steps.passed |= WRONG_EXIT;
            symbol = only_exit(exits, vertex);
            if (!is_back) steps.written |= symbol << 8 * step;
        }
        vertex = exits->vertices[vertex].heads[symbol];
    }
    steps.head = (uint8_t)vertex;
    return steps;
}

/* NULL if the graph is of another kind, or the blocks are too few to pay for a table. */
static StepTable *new_step_table(const Exits *exits, size_t length, size_t count, int is_back) {
    size_t chooser = 0, choosers = 0;
    for (size_t v = 0, taken = 0; v < exits->count; v++) {
        const Vertex *vertex = exits->vertices + v;
        if (vertex->first < taken) return NULL; /* two vertices share a place in the word */
        if (vertex->end > vertex->first) chooser = v, choosers++;
        taken = vertex->end + (size_t)(vertex->end == vertex->first);
    }
    if (choosers != 1 || exits->count > MOST_TABLE_VERTICES || count * length < 2048 * exits->count)
        return NULL;
    StepTable *table = malloc(sizeof *table + length + 8);
    if (!table) return NULL;
    table->chooser = chooser;
    Steps halves[MOST_TABLE_VERTICES][16]; /* of four steps */
    for (size_t v = 0; v < exits->count; v++)
        for (unsigned read = 0; read < 16; read++)
            halves[v][read] = steps_from(exits, chooser, v, read, 4, is_back);
    for (size_t v = 0; v < exits->count; v++)
        for (unsigned read = 0; read < 256; read++) {
            const Steps a = halves[v][read % 16];
            const Steps b = halves[a.head][(read >> (is_back ? 4 : a.listed)) % 16];
            table->steps[v][read] = (Steps){a.written | b.written << 8 * (is_back ? a.listed : 4),
                                            a.passed | b.passed, a.listed + b.listed, b.head};
        }
    return table;
}

static inline int is_binary(const uint8_t *symbols, size_t size) {
    uint8_t any = 0;
    for (size_t i = 0; i < size; i++) any |= symbols[i];
    return any < 2;
}

/* Copies from the word to the block, or the other way. Returns 0 if it gives up, and then a word is
 * as it was. Otherwise the walk has used its list exactly, and has ended on the start. */
static ALWAYS_INLINE int walk_by_table(const Exits *exits, StepTable *table, uint8_t *word,
                                      uint8_t *block, size_t length, const int is_back) {
    const Vertex *chooser = exits->vertices + table->chooser;
    const size_t size = chooser->end - chooser->first, whole = length / 8 * 8;
    uint8_t *list = is_back ? table->list : word + chooser->first;
    size_t vertex = exits->start, listed = 0, passed = 0;
    if (size < 8 || !(is_back ? is_binary(block, length) : is_binary(list, size))) return 0;
    unsigned next = is_back ? 0 : low_bit_of_each(load64(list));
    for (size_t at = 0; at < whole; at += 8) {
        const unsigned read = is_back ? low_bit_of_each(load64(block + at)) : next & 255;
        const Steps *steps = table->steps[vertex] + read;
        /* The list is read one turn ahead, so that no turn waits for it. */
        if (!is_back)
            next = (read | low_bit_of_each(load64(list + listed + 8)) << 8) >> steps->listed;
        store64(is_back ? list + listed : block + at, steps->written);
        vertex = steps->head, listed += steps->listed, passed |= steps->passed;
    }
    uint64_t rest = 0;
    memcpy(&rest, is_back ? block + whole : list + listed, length % 8);
    const Steps last =
        steps_from(exits, table->chooser, vertex, low_bit_of_each(rest), length % 8, is_back);
    memcpy(is_back ? list + listed : block + whole, &last.written, length % 8);
    passed |= last.passed;
    if (last.head != exits->start || listed + last.listed != size || passed & WRONG_EXIT) return 0;
    if (is_back) memcpy(word + chooser->first, list, size);
    for (size_t v = 0; v < exits->count; v++) {
        uint8_t *slot = word + exits->vertices[v].first;
        if (!(passed >> v & 1)) continue;
        if (is_back) *slot = (uint8_t)only_exit(exits, v);
        if (*slot != only_exit(exits, v)) return 0;
    }
    return 1;
}
