// What every kernel file starts from. `program.py` pastes it in, after the constants shared with the CPU kernels.
//
// Each kernel gives the result of the CPU operation of the same name, which documents the arguments. Floating-point
// steps keep that operation's order and precision, and multiply-adds are not fused, so that the two round alike.

using u8 = unsigned char;
using i16 = short;
using u16 = unsigned short;
using i32 = int;
using u32 = unsigned;
using i64 = long long;
using f32 = float;
using f64 = double;
using flag = unsigned char;  // a NumPy bool
using Pixel = u32;           // four channels, the first in the lowest byte

// A kernel's launch shape, which Python reads from here: blocks of `threads`, one for each `rows` by `columns` of the
// argument `over`. With no columns, `over` is a list and the blocks lie along x. With no rows, there is one block.
#define KERNEL(threads, over, rows, columns) extern "C" __global__ void __launch_bounds__(threads)
#define PER_PIXEL(over) KERNEL(256, over, 8, 32)
#define INLINE __device__ __forceinline__

// An array of up to three axes; further ones are folded into the third. `gpu.py` has the same layout.
template <class T>
struct Grid {
    T* data;
    int rows, columns, depth;
    int down, across;  // elements from one row, and from one column, to the next

    INLINE T& operator()(int y, int x = 0, int c = 0) const { return data[y * down + x * across + c]; }
    INLINE bool has(int y, int x) const { return y >= 0 && y < rows && x >= 0 && x < columns; }

    // All the channels at one place, in one access.
    template <class Whole>
    INLINE Whole& as(int y, int x = 0) const { return *(Whole*)&(*this)(y, x); }
};

// These tell Python which way an argument must travel, if it is given in host memory.
template <class T> using In = Grid<const T>;
template <class T> using Out = Grid<T>;
template <class T> using InOut = Grid<T>;

template <class T> struct alignas(2 * sizeof(T)) YX { T y, x; };
template <class T> struct alignas(2 * sizeof(T)) XY { T x, y; };
template <class T> struct alignas(4 * sizeof(T)) Four { T of[4]; };

constexpr int WARP = 32;
[[maybe_unused]] constexpr u32 ALL_LANES = 0xFFFFFFFFu;
[[maybe_unused]] constexpr i64 NEVER = 1LL << 62;  // a cost that anything beats

INLINE int lane() { return threadIdx.x % WARP; }
INLINE int warp() { return threadIdx.x / WARP; }

// The place of a PER_PIXEL thread. A warp lies along a row, so its accesses coalesce.
INLINE YX<int> spot() { return {int(blockIdx.y) * 8 + warp(), int(blockIdx.x) * WARP + lane()}; }

template <class T> INLINE T clamped(T value, T low, T high) { return min(max(value, low), high); }
INLINE int level(int value) { return clamped(value, 0, 255); }
INLINE int nearest_level(f32 value) { return level(__float2int_rn(value)); }
INLINE int rounded_shift(int value, int bits) { return (value + (1 << (bits - 1))) >> bits; }
INLINE int channel(Pixel pixel, int c) { return pixel >> 8 * c & 0xFF; }
INLINE Pixel pixel_of(u32 a, u32 b, u32 c, u32 d) { return a | b << 8 | c << 16 | d << 24; }

// OpenCV's default border: mirrored about the outermost pixel.
INLINE int mirrored(int at, int count) {
    if (count == 1) return 0;
    while (at < 0 || at >= count) at = at < 0 ? -at : 2 * count - 2 - at;
    return at;
}

// Every lane gets the result.
template <class T>
INLINE T warp_sum(T value) {
    for (int gap = WARP / 2; gap; gap /= 2) value += __shfl_xor_sync(ALL_LANES, value, gap);
    return value;
}

template <class T>
INLINE T warp_min(T value, int lanes = WARP) {
    for (int gap = lanes / 2; gap; gap /= 2) value = min(value, __shfl_xor_sync(ALL_LANES, value, gap));
    return value;
}

INLINE int random_bits(i64 seed, u32 row, u32 column, u32 draw) {
    u32 h = u32(seed) + row * 0x2C1B3C6Du + column * 0x297A2D39u + draw * 0x3D4D51CBu;
    h = (h ^ h >> 16) * 0x45D9F3Bu;
    h = (h ^ h >> 15) * 0x45D9F3Bu;
    return (h ^ h >> 16) & 0x7FFFFFFF;
}

INLINE int random_step(int bits, int reach) { return int((bits & 0x7FFF) * (2LL * reach + 1) >> 15) - reach; }
