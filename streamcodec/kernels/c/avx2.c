/* The loops for most x86-64 processors. */
#include "loops.h"

#ifdef HAVE_AVX2
#define PEXT 1
#define LOOPS avx2_loops
#include "avx2.h"
#endif
