/* The kernels for AMD before Zen 3, where PEXT and PDEP take up to 300 cycles in place of 3. */
#include "tables.h"

#ifdef HAVE_AVX2
#define KERNELS avx2_no_pext_kernels
#include "avx2.h"
#endif
