/* Every kernel, compiled for x86-64 with AVX2, BMI2 and PCLMUL. module.c asks the CPU first. */
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,popcnt,pclmul"))), \
                             apply_to = function)
#else
#pragma GCC target("avx2,bmi,bmi2,popcnt,pclmul")
#endif

#define AVX2 1
#include "all.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
