/* Every kernel, gathered into the table that the including file names KERNELS.
 *
 * They are compiled three times: in portable.c, avx2.c and avx2_no_pext.c. Each such *set* gives
 * the same bytes as ../reference/, which is the definition. A loop trusts the sizes and offsets
 * that its KERNEL has checked, and nothing else: no content of any buffer can take it out of
 * bounds.
 */
#include "bits.h"
#include "boundary.h"
#include "call.h"
#include "floats.h"
#include "quads.h"
#include "syndrome.h"
#include "vectors.h"

#include "approximate.h"
#include "bch.h"
#include "bytes.h"
#include "calibration.h"
#include "costs.h"
#include "placement.h"
#include "ldpc.h"
#include "markers.h"
#include "matcher.h"
#include "matrix.h"
#include "quasi_cyclic.h"
#include "reroute.h"
#include "rules.h"
#include "scaling.h"
#include "spans.h"
#include "tracks.h"
#include "transpose.h"
#include "trellis.h"
#include "coarse_trellis.h"
#include "sweeps.h"
#include "settle.h"
#include "composition.h"
#include "erasures.h"
#include "walk.h"

#include "frame.h"
#include "pieces.h"

#define K(name) {#name, call_##name, METH_VARARGS, NULL}

PyMethodDef KERNELS[] = {
    K(add_product), K(advance), K(advance_soft), K(calibrate), K(count_claims),
    K(connect), K(copy_spans), K(correct), K(costs_of_samples), K(costs_of_symbols),
    K(costs_of_table), K(count), K(dematch), K(eliminate), K(fill), K(fill_erasures),
    K(find_markers), K(follow_shares), K(gather), K(lifted_syndromes), K(locate), K(match),
    K(nearby), K(pick_checks), K(place), K(propagate), K(rank), K(read_cells), K(read_rows),
    K(reroute), K(reserve), K(settle), K(slide), K(stitch), K(swap_banned), K(syndromes), K(unrank),
    K(unstitch), K(unswap), K(unwalk), K(update_posteriors), K(vote), K(walk), K(whiten),
    K(read_pieces), K(write_pieces), K(write_root), K(write_rows),
    {NULL, NULL, 0, NULL},
};
