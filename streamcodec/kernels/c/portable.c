/* The kernels for any little-endian CPU. */
#include "tables.h"

#define KERNELS portable_kernels
#include "all.h"
