/* The kernels for most x86-64 processors. */
#include "tables.h"

#ifdef HAVE_AVX2
#define PEXT 1
#define KERNELS avx2_kernels
#include "avx2.h"
#endif
