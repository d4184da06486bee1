/* Functions of floats, in forms that compilers turn into vector instructions. */

static inline float as_float(int32_t bits) {
    float value;
    memcpy(&value, &bits, 4);
    return value;
}

/* A choice with no branch, which compilers would make into slow masked stores. */
static inline float only_if(int condition, float value) {
    int32_t bits;
    memcpy(&bits, &value, 4);
    return as_float(bits & -condition);
}

/* The natural logarithm to about 1e-5, from the exponent and a series in the mantissa. */
static inline float quick_log(float x) {
    int32_t bits;
    memcpy(&bits, &x, 4);
    const float mantissa = as_float((bits & 0x7FFFFF) | 0x3F800000);
    const float z = (mantissa - 1) / (mantissa + 1), square = z * z;
    return 0.69314718f * (float)((bits >> 23) - 127) +
           z * (2 + square * (2.0f / 3 + square * (2.0f / 5 + square * (2.0f / 7))));
}

/* exp(x) for -80 < x <= 0, to about 1e-4, as a power of two times a series in the rest. */
static inline float quick_exp(float x) {
    const float power = x * 1.44269504f + 127;
    const int32_t whole = (int32_t)power;
    const float rest = power - (float)whole;
    return as_float(whole << 23) *
           (1 + rest * (0.69583354f + rest * (0.22606716f + rest * 0.07802452f)));
}

/* NaN gives `low`. */
static inline float clipped(float x, float low, float high) {
    x = x > low ? x : low;
    return x < high ? x : high;
}
