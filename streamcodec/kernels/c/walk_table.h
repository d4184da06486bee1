/* Walks of eight steps or more at a time, for two symbols and one vertex that has a choice, as in
 * `no-11`. That vertex is the *chooser*.
 *
 * It is a short cut for walk.h. It gives up on any block that is out of the ordinary, which walk.h
 * then takes one step at a time.
 */

#define MOST_TABLE_VERTICES 15
#define WRONG_EXIT (1 << MOST_TABLE_VERTICES)
#define NO_CHOOSER SIZE_MAX

/* A vertex's one exit. The other symbol leads to the last vertex, which is a dead end. */
static inline uint8_t only_exit(const Exits *exits, size_t vertex) {
    return exits->vertices[vertex].heads[0] + 1 == exits->count;
}

/* NO_CHOOSER if the graph is of another kind, or the symbols are too few to pay for a table. */
static size_t chooser_of(const Exits *exits, size_t symbols) {
    size_t chooser = 0, choosers = 0;
    for (size_t v = 0, taken = 0; v < exits->count; v++) {
        const Vertex *vertex = exits->vertices + v;
        if (vertex->first < taken) return NO_CHOOSER; /* two vertices share a place in the word */
        if (vertex->end > vertex->first) chooser = v, choosers++;
        taken = vertex->end + (size_t)(vertex->end == vertex->first);
    }
    const int pays = exits->count <= MOST_TABLE_VERTICES && symbols >= 1024 * exits->count;
    return choosers == 1 && pays ? chooser : NO_CHOOSER;
}

static inline int is_binary(const uint8_t *symbols, size_t size) {
    uint8_t any = 0;
    for (size_t i = 0; i < size; i++) any |= symbols[i];
    return any < 2;
}

/* Forwards. Each symbol of the chooser's list stands for a *loop*, which leads back to it. */
typedef struct {
    size_t chooser, longest;
    unsigned passed; /* a bit for each other vertex that is on a loop */
    uint8_t sizes[256], symbols[256][128]; /* of eight loops, for each choice of them */
} LoopTable;

/* Symbols are copied 16 at a time, so there must be room for up to 16 more. */
static ALWAYS_INLINE void copy_loops(uint8_t *to, const uint8_t *from, size_t size) {
    memcpy(to, from, 16);
    for (size_t i = 16; RARELY(i < size); i += 16) memcpy(to + i, from + i, 16);
}

/* Writes the loops for `count` symbols. Returns their size, or 0 if one never comes back. */
static size_t follow_loops(const Exits *exits, LoopTable *table, unsigned listed, size_t count,
                           uint8_t *symbols) {
    size_t size = 0, vertex = table->chooser;
    for (; count--; listed >>= 1) {
        const size_t limit = size + MOST_TABLE_VERTICES - 1;
        for (uint8_t symbol = listed & 1;; symbol = only_exit(exits, vertex)) {
            symbols[size++] = symbol;
            vertex = exits->vertices[vertex].heads[symbol];
            if (vertex == table->chooser) break;
            if (size == limit) return 0;
            table->passed |= 1u << vertex;
        }
    }
    return size;
}

static LoopTable *new_loop_table(const Exits *exits, size_t symbols) {
    const size_t chooser = chooser_of(exits, symbols);
    LoopTable *table = chooser == NO_CHOOSER ? NULL : malloc(sizeof *table);
    if (!table) return NULL;
    table->chooser = chooser;
    table->longest = table->passed = 0;
    uint8_t halves[16][64] = {{0}}; /* of four loops */
    size_t sizes[16];
    for (unsigned listed = 0; listed < 16; listed++) {
        sizes[listed] = follow_loops(exits, table, listed, 4, halves[listed]);
        if (!sizes[listed]) return free(table), NULL;
        if (2 * sizes[listed] > table->longest) table->longest = 2 * sizes[listed];
    }
    for (unsigned listed = 0; listed < 256; listed++) {
        const size_t first = sizes[listed % 16], second = sizes[listed / 16];
        copy_loops(table->symbols[listed], halves[listed % 16], first);
        copy_loops(table->symbols[listed] + first, halves[listed / 16], second);
        table->sizes[listed] = (uint8_t)(first + second);
    }
    return table;
}

/* Copies from the word to the block. Returns 0 if it gives up. */
static int walk_by_table(const Exits *exits, const LoopTable *restrict table, const uint8_t *word,
                         uint8_t *restrict block, size_t length) {
    const Vertex *vertices = exits->vertices;
    const uint8_t *list = word + vertices[table->chooser].first;
    const size_t size = vertices[table->chooser].end - vertices[table->chooser].first;
    if (!is_binary(list, size)) return 0;
    for (size_t v = 0; v < exits->count; v++)
        if (table->passed >> v & 1 && word[vertices[v].first] != only_exit(exits, v)) return 0;
    for (size_t at = 0, listed = 0, vertex = exits->start; at < length; at++) {
        const int has_choice = vertex == table->chooser;
        for (; has_choice && listed + 8 <= size && at + table->longest + 16 <= length; listed += 8) {
            const unsigned eight = low_bit_of_each(load64(list + listed));
            copy_loops(block + at, table->symbols[eight], table->sizes[eight]);
            at += table->sizes[eight];
        }
        block[at] = has_choice ? list[listed++] : word[vertices[vertex].first];
        vertex = vertices[vertex].heads[block[at] % MAX_SYMBOLS];
    }
    return 1;
}

/* Backwards. What some steps from one vertex do, for one choice of their symbols. */
typedef struct {
    uint64_t list;        /* a byte for each symbol that the chooser lists */
    uint16_t passed;      /* a bit for each vertex without a choice, and WRONG_EXIT */
    uint8_t listed, head; /* the number of those symbols, and the vertex reached */
} Steps;

typedef struct {
    size_t chooser;
    uint64_t heads[256]; /* 4 bits for each vertex, so that no turn waits for a lookup */
    Steps steps[MOST_TABLE_VERTICES][256];
    uint8_t list[]; /* the list is made here, since eight steps write past its end */
} StepTable;

static Steps steps_from(const Exits *exits, size_t chooser, size_t vertex, unsigned read,
                        size_t count) {
    Steps steps = {0, 0, 0, 0};
    for (size_t step = 0; step < count; step++) {
        uint64_t symbol = read >> step & 1;
        if (vertex == chooser) {
            steps.list |= symbol << 8 * steps.listed++;
        } else {
            steps.passed |= (uint16_t)(1 << vertex);
            if (symbol != only_exit(exits, vertex)) steps.passed |= WRONG_EXIT;
            symbol = only_exit(exits, vertex);
        }
        vertex = exits->vertices[vertex].heads[symbol];
    }
    steps.head = (uint8_t)vertex;
    return steps;
}

static StepTable *new_step_table(const Exits *exits, size_t length, size_t count) {
    const size_t chooser = chooser_of(exits, count * length);
    StepTable *table = chooser == NO_CHOOSER ? NULL : malloc(sizeof *table + length + 8);
    if (!table) return NULL;
    table->chooser = chooser;
    memset(table->heads, 0, sizeof table->heads);
    Steps halves[MOST_TABLE_VERTICES][16]; /* of four steps */
    for (size_t v = 0; v < exits->count; v++)
        for (unsigned read = 0; read < 16; read++)
            halves[v][read] = steps_from(exits, chooser, v, read, 4);
    for (size_t v = 0; v < exits->count; v++)
        for (unsigned read = 0; read < 256; read++) {
            const Steps a = halves[v][read % 16], b = halves[a.head][read / 16];
            table->steps[v][read] = (Steps){a.list | b.list << 8 * a.listed, a.passed | b.passed,
                                            a.listed + b.listed, b.head};
            table->heads[read] |= (uint64_t)b.head << 4 * v;
        }
    return table;
}

/* Copies from the block to the word. Returns 0 if it gives up, and then the word is as it was.
 * Otherwise the walk has filled its list exactly, and has ended on the start. */
static int unwalk_by_table(const Exits *exits, StepTable *table, uint8_t *word, const uint8_t *block,
                           size_t length) {
    const Vertex *chooser = exits->vertices + table->chooser;
    const size_t size = chooser->end - chooser->first, whole = length / 8 * 8;
    size_t vertex = exits->start, listed = 0, passed = 0;
    if (!is_binary(block, length)) return 0;
    for (size_t at = 0; at < whole; at += 8) {
        const unsigned read = low_bit_of_each(load64(block + at));
        const Steps *steps = table->steps[vertex] + read;
        store64(table->list + listed, steps->list);
        listed += steps->listed;
        passed |= steps->passed;
        vertex = table->heads[read] >> 4 * vertex & 15;
    }
    uint64_t rest = 0;
    memcpy(&rest, block + whole, length % 8);
    const Steps last = steps_from(exits, table->chooser, vertex, low_bit_of_each(rest), length % 8);
    store64(table->list + listed, last.list);
    passed |= last.passed;
    if (last.head != exits->start || listed + last.listed != size || passed & WRONG_EXIT) return 0;
    memcpy(word + chooser->first, table->list, size);
    for (size_t v = 0; v < exits->count; v++)
        if (passed >> v & 1) word[exits->vertices[v].first] = only_exit(exits, v);
    return 1;
}
