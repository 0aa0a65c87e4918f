// What the kernels use of CUDA C, for a host compiler. `grid.cpp` runs their threads.
#pragma once

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <utility>

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads)
#define __shared__ static  // blocks run one at a time

struct Index { unsigned x, y; };
extern Index threadIdx, blockIdx, blockDim;

// Each waits for the rest of the block, or of the warp. A warp meets with all 32 lanes, or the launch fails.
int meet_block(int vote);
unsigned long long meet_warp(unsigned long long value, int other_lane);
int run_grid(void (*thread)(void**), void** arguments, const int* shape);

inline void __syncthreads() { meet_block(0); }
inline int __syncthreads_count(int vote) { return meet_block(vote != 0); }
inline void __syncwarp() { meet_warp(0, 0); }

template <class T>
T __shfl_xor_sync(unsigned, T value, int gap) {
    unsigned long long bits = 0;
    memcpy(&bits, &value, sizeof value);
    bits = meet_warp(bits, threadIdx.x % 32 ^ gap);
    memcpy(&value, &bits, sizeof value);
    return value;
}

template <class T> T min(T first, T second) { return second < first ? second : first; }
template <class T> T max(T first, T second) { return first < second ? second : first; }

inline int atomicAdd(int* total, int more) { return std::exchange(*total, *total + more); }
inline int __float2int_rn(float value) { return int(lrintf(value)); }

inline unsigned __byte_perm(unsigned low, unsigned high, unsigned choices) {
    const unsigned long long bytes = (unsigned long long)high << 32 | low;
    unsigned result = 0;
    for (int k = 0; k < 4; k++) result |= unsigned(bytes >> 8 * (choices >> 4 * k & 7) & 0xFF) << 8 * k;
    return result;
}

inline unsigned __vabsdiffu4(unsigned first, unsigned second) {
    unsigned result = 0;
    for (int k = 0; k < 32; k += 8) result |= unsigned(abs(int(first >> k & 0xFF) - int(second >> k & 0xFF))) << k;
    return result;
}

inline unsigned __dp4a(unsigned first, unsigned second, unsigned total) {
    for (int k = 0; k < 32; k += 8) total += (first >> k & 0xFF) * (second >> k & 0xFF);
    return total;
}

inline int __dp4a(int first, int second, int total) {
    for (int k = 0; k < 32; k += 8) total += (signed char)(first >> k) * (signed char)(second >> k);
    return total;
}

// As the driver does, a launch takes a pointer to each argument. The sizes let the caller check what it passes.
template <class... Types, size_t... N>
void call(void (*kernel)(Types...), void** arguments, std::index_sequence<N...>) { kernel(*(Types*)arguments[N]...); }

template <class... Types>
void call(void (*kernel)(Types...), void** arguments) { call(kernel, arguments, std::index_sequence_for<Types...>()); }

template <class... Types>
int sizes_of(void (*)(Types...), int* sizes) {
    ((*sizes++ = sizeof(Types)), ...);
    return sizeof...(Types);
}

#define EXPORT(kernel)                                                                          \
    extern "C" int launch_##kernel(void** arguments, const int* shape) {                        \
        return run_grid([](void** arguments) { call(kernel, arguments); }, arguments, shape);   \
    }                                                                                           \
    extern "C" int sizes_##kernel(int* sizes) { return sizes_of(kernel, sizes); }
