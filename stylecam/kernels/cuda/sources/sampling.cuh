// Reading a picture between its pixels.

// Where a pixel of a resized picture falls in the original, along one axis: after `first`, by `fraction`.
struct Tap { int first; f32 fraction; };

INLINE Tap tap_of(int at, f64 scale) {
    const f32 place = f32((at + 0.5) * scale - 0.5), first = floorf(place);
    return {int(first), place - first};
}

// The four neighbours that OpenCV's linear resize mixes. `scale` is the original's size over the result's.
struct Square {
    int top, bottom, left, right;
    f32 down, across;

    template <class T>
    INLINE Square(const Grid<T>& picture, int y, int x, f64 scale_y, f64 scale_x) {
        const Tap row = tap_of(y, scale_y), column = tap_of(x, scale_x);
        top = clamped(row.first, 0, picture.rows - 1), bottom = clamped(row.first + 1, 0, picture.rows - 1);
        left = clamped(column.first, 0, picture.columns - 1), right = min(left + 1, picture.columns - 1);
        down = row.fraction, across = column.first < 0 || left == right ? 0.0f : column.fraction;
    }

    // In OpenCV's fixed point, which has 11 bits for each axis and drops some on the way.
    INLINE int of(const In<u8>& picture, int c = 0) const {
        const int near = __float2int_rn((1 - across) * 2048), far = __float2int_rn(across * 2048);
        const int upper = (picture(top, left, c) * near + picture(top, right, c) * far) >> 4;
        const int lower = (picture(bottom, left, c) * near + picture(bottom, right, c) * far) >> 4;
        return ((__float2int_rn((1 - down) * 2048) * upper >> 16) + (__float2int_rn(down * 2048) * lower >> 16) + 2) >> 2;
    }

    INLINE f32 of(const In<f32>& picture, int c = 0) const {
        const f32 upper = picture(top, left, c) * (1 - across) + picture(top, right, c) * across;
        const f32 lower = picture(bottom, left, c) * (1 - across) + picture(bottom, right, c) * across;
        return upper * (1 - down) + lower * down;
    }
};

// The 4x4 pixels from top, left, weighted by two rows of `cubic`.
//
// Each row's four pixels are transposed into one word a channel, so that `__dp4a` weighs a channel in one
// instruction. It wants both sides signed: levels are taken about 128, which is added back at the end.
INLINE Four<int> cubic_sample(const In<u8>& picture, int top, int left, const In<i16>& cubic, int phase_y, int phase_x) {
    const Four<i16> downwards = cubic.as<Four<i16>>(phase_y), along = cubic.as<Four<i16>>(phase_x);
    const int weights = pixel_of(u8(along.of[0]), u8(along.of[1]), u8(along.of[2]), u8(along.of[3]));
    Four<int> sums = {{0, 0, 0, 0}};
#pragma unroll
    for (int row = 0; row < 4; row++) {
        const Pixel* line = &picture.as<Pixel>(top + row, left);
        const Pixel a = line[0], b = line[1], c = line[2], d = line[3];
#pragma unroll
        for (int half = 0; half < 2; half++) {
            const u32 first = __byte_perm(a, b, half ? 0x7362 : 0x5140), second = __byte_perm(c, d, half ? 0x7362 : 0x5140);
#pragma unroll
            for (int odd = 0; odd < 2; odd++) {
                const int levels = __byte_perm(first, second, odd ? 0x7632 : 0x5410) ^ 0x80808080u;
                sums.of[2 * half + odd] += downwards.of[row] * __dp4a(levels, weights, 0);
            }
        }
    }
#pragma unroll
    for (int c = 0; c < 4; c++) sums.of[c] = level(rounded_shift(sums.of[c], 2 * CUBIC_BITS) + 128);
    return sums;
}
