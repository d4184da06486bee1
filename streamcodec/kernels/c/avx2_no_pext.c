/* The loops for AMD before Zen 3, where PEXT and PDEP take up to 300 cycles in place of 3. */
#include "loops.h"

#ifdef HAVE_AVX2
#define LOOPS avx2_no_pext_loops
#include "avx2.h"
#endif
