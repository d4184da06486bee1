/* Message bits to and from constant-weight words, by enumeration with floored counts.
 *
 * The twins hold a word's index as one big integer. Here only its top travels, in x: the index is
 * (x << exponent) plus the message bits below the exponent, which no step has touched yet. Counts
 * have 15-bit mantissas and a step has at most C(16, 8) < 2^14 patterns, so 32 bits are enough.
 *
 * A piece's states form levels of 2 * band + 1, one level for each count of 16-symbol units left.
 * A state's column in its level is its weight, less the level's centre, plus the band.
 */

static inline size_t centre(const Piece *piece, size_t level) {
    return (uint32_t)(piece->weight * smaller(16 * level, piece->length)) / piece->length;
}

#ifdef AVX2
#include "batch_avx2.h"
#include "rank_avx2.h"
#include "unrank_avx2.h"
#else
#include "matcher_plain.h"
#endif
