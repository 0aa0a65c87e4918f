// Resizing, filtering and mixing whole pictures: `Pictures`.
#include "common.cuh"
#include "sampling.cuh"

PER_PIXEL(out) stretch(In<u8> picture, f64 scale_y, f64 scale_x, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const Square square(picture, y, x, scale_y, scale_x);
    for (int c = 0; c < out.depth; c++) out(y, x, c) = square.of(picture, c);
}

PER_PIXEL(out) repeat(In<u8> picture, f64 scale_y, f64 scale_x, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const int row = min(int(y * scale_y), picture.rows - 1), column = min(int(x * scale_x), picture.columns - 1);
    for (int c = 0; c < out.depth; c++) out(y, x, c) = picture(row, column, c);
}

PER_PIXEL(out) border(In<u8> rgb, i32 rim, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const int row = clamped(y - rim, 0, rgb.rows - 1), column = clamped(x - rim, 0, rgb.columns - 1);
    out.as<Pixel>(y, x) = pixel_of(rgb(row, column, 0), rgb(row, column, 1), rgb(row, column, 2), 255);
}

// The pixels under one of a shrunken picture, along one axis: whole ones, and a share of one at either end.
struct Span {
    int first, end;
    f32 before, within, after;

    INLINE Span(int at, f64 scale, int count) {
        const f64 from = at * scale, to = from + scale, width = min(scale, count - from);
        end = min(int(floor(to)), count - 1), first = min(int(ceil(from)), end);
        before = first - from > 1e-3 ? f32((first - from) / width) : 0.0f;
        within = f32(1 / width);
        after = to - end > 1e-3 ? f32(min(min(to - end, 1.0), width) / width) : 0.0f;
    }

    INLINE int lowest() const { return first - (before > 0); }
    INLINE int highest() const { return end - (after == 0); }
    INLINE f32 weight(int at) const { return at < first ? before : at < end ? within : after; }
};

PER_PIXEL(out) shrink(In<u8> picture, f64 scale_y, f64 scale_x, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const Span rows(y, scale_y, picture.rows), columns(x, scale_x, picture.columns);
    for (int c = 0; c < out.depth; c++) {
        f32 total = 0;
        for (int v = rows.lowest(); v <= rows.highest(); v++) {
            f32 line = 0;
            for (int u = columns.lowest(); u <= columns.highest(); u++) line += picture(v, u, c) * columns.weight(u);
            total += line * rows.weight(v);
        }
        out(y, x, c) = nearest_level(total);
    }
}

// By whole factors. OpenCV rounds a tie upwards when it halves, and to even otherwise.
PER_PIXEL(out) shrink_evenly(In<u8> picture, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const int tall = picture.rows / out.rows, wide = picture.columns / out.columns;
    for (int c = 0; c < out.depth; c++) {
        int total = 0;
        for (int v = 0; v < tall; v++)
            for (int u = 0; u < wide; u++) total += picture(y * tall + v, x * wide + u, c);
        out(y, x, c) = tall == 2 && wide == 2 ? rounded_shift(total, 2) : nearest_level(total * (1.0f / (tall * wide)));
    }
}

// Keys' cubic at OpenCV's a = -0.75.
INLINE f32 keys(f32 distance) {
    const f32 t = fabsf(distance);
    return t < 1 ? (1.25f * t - 2.25f) * t * t + 1 : -0.75f * (((t - 5) * t + 8) * t - 4);
}

PER_PIXEL(out) enlarge(In<u8> picture, f64 scale_y, f64 scale_x, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const Tap row = tap_of(y, scale_y), column = tap_of(x, scale_x);
    for (int c = 0; c < out.depth; c++) {
        f32 total = 0;
#pragma unroll
        for (int v = -1; v < 3; v++) {
            const int from = clamped(row.first + v, 0, picture.rows - 1);
            f32 line = 0;
#pragma unroll
            for (int u = -1; u < 3; u++)
                line += picture(from, clamped(column.first + u, 0, picture.columns - 1), c) * keys(column.fraction - u);
            total += line * keys(row.fraction - v);
        }
        out(y, x, c) = nearest_level(total);
    }
}

// The bilateral filter. Neighbours share their windows, so a block reads its pixels and their rim once.
// `by_level` has the weight of each difference in level, and `by_distance` that of each squared distance.
PER_PIXEL(out) smooth(In<u8> grey, In<f32> by_level, In<f32> by_distance, Out<u8> out) {
    constexpr int RIM = SMOOTHING_REACH, TALL = 8 + 2 * RIM, WIDE = WARP + 2 * RIM;
    __shared__ u8 tile[TALL][WIDE];
    __shared__ f32 weights[256];
    weights[threadIdx.x] = by_level(threadIdx.x);
    for (int at = threadIdx.x; at < TALL * WIDE; at += blockDim.x) {
        const int v = int(blockIdx.y) * 8 + at / WIDE - RIM, u = int(blockIdx.x) * WARP + at % WIDE - RIM;
        tile[at / WIDE][at % WIDE] = grey(mirrored(v, grey.rows), mirrored(u, grey.columns));
    }
    __syncthreads();
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const int middle = tile[warp() + RIM][lane() + RIM];
    f32 total = 0, count = 0;
#pragma unroll
    for (int v = -RIM; v <= RIM; v++)
#pragma unroll
        for (int u = -RIM; u <= RIM; u++) {
            if (v * v + u * u > RIM * RIM) continue;
            const int value = tile[warp() + RIM + v][lane() + RIM + u];
            const f32 weight = weights[abs(value - middle)] * by_distance(v * v + u * u);
            total += value * weight, count += weight;
        }
    out(y, x) = nearest_level(total / count);
}

PER_PIXEL(out) take_channels(In<u8> picture, i32 first, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    for (int c = 0; c < out.depth; c++) out(y, x, c) = picture(y, x, first + c);
}

PER_PIXEL(out) roll(In<u8> picture, i32 down, i32 across, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const int v = (y + out.rows - down % out.rows) % out.rows, u = (x + out.columns - across % out.columns) % out.columns;
    for (int c = 0; c < out.depth; c++) out(y, x, c) = picture(v, u, c);
}

// The conversions between RGB and YCrCb use OpenCV's 14-bit coefficients.
INLINE Pixel ycc_at(const In<u8>& rgb, int y, int x) {
    const int r = rgb(y, x, 0), b = rgb(y, x, 2), grey = rounded_shift(r * 4899 + rgb(y, x, 1) * 9617 + b * 1868, 14);
    return pixel_of(
        grey, level(128 + rounded_shift((r - grey) * 11682, 14)), level(128 + rounded_shift((b - grey) * 9241, 14)), 0
    );
}

PER_PIXEL(luma) split_planes(In<u8> rgb, Out<u8> luma, Out<u8> red, Out<u8> blue) {
    const auto [y, x] = spot();
    if (!luma.has(y, x)) return;
    const Pixel ycc = ycc_at(rgb, y, x);
    luma(y, x) = channel(ycc, 0), red(y, x) = channel(ycc, 1), blue(y, x) = channel(ycc, 2);
}

PER_PIXEL(out) to_ycc(In<u8> rgb, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const Pixel ycc = ycc_at(rgb, y, x);
    for (int c = 0; c < 3; c++) out(y, x, c) = channel(ycc, c);
}

PER_PIXEL(rgb) to_rgb(In<u8> ycc, Out<u8> rgb) {
    const auto [y, x] = spot();
    if (!rgb.has(y, x)) return;
    const int grey = ycc(y, x, 0), red = ycc(y, x, 1) - 128, blue = ycc(y, x, 2) - 128;
    rgb(y, x, 0) = level(grey + rounded_shift(red * 22987, 14));
    rgb(y, x, 1) = level(grey + rounded_shift(red * -11698 + blue * -5636, 14));
    rgb(y, x, 2) = level(grey + rounded_shift(blue * 29049, 14));
}

PER_PIXEL(out) to_sixteenths(In<u8> grey, Out<u16> out) {
    const auto [y, x] = spot();
    if (out.has(y, x)) out(y, x) = 16 * grey(y, x);
}

PER_PIXEL(guide) merge_guide(In<u8> luma, In<u8> red, In<u8> blue, In<u8> tone, In<u8> relief, Out<u8> guide) {
    const auto [y, x] = spot();
    if (!guide.has(y, x)) return;
    const int lift = relief(y, x) - 128;
    guide.as<Pixel>(y, x) = pixel_of(level(luma(y, x) + lift), red(y, x), blue(y, x), level(tone(y, x) + lift));
}

PER_PIXEL(out) blend(In<u8> first, In<u8> second, In<f32> share, f64 scale_y, f64 scale_x, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const f32 weight = Square(share, y, x, scale_y, scale_x).of(share), rest = 1 - weight;
    for (int c = 0; c < out.depth; c++)
        out(y, x, c) = nearest_level((first(y, x, c) * weight + second(y, x, c) * rest) / (weight + rest + 1e-5f));
}

PER_PIXEL(out) mix(In<u8> first, In<u8> second, f32 weight, f32 rest, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    for (int c = 0; c < out.depth; c++) out(y, x, c) = nearest_level(fmaf(first(y, x, c), weight, second(y, x, c) * rest));
}

// Where a pixel of a `side` lies along a `reduced` one, in 256ths.
INLINE int reduced_place(int at, int side, int reduced) {
    return clamped(int((2LL * at + 1) * reduced * 128 / side) - 128, 0, (reduced - 1) << 8);
}

PER_PIXEL(out) lay_over(In<u8> figure, In<u8> matte, In<u8> ground, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const int v = reduced_place(y, out.rows, matte.rows), u = reduced_place(x, out.columns, matte.columns);
    const int upper = v >> 8, lower = (v + 255) >> 8, down = v & 255;
    const int before = u >> 8, after = (u + 255) >> 8, across = u & 255;
    const int left = matte(upper, before) * (256 - down) + matte(lower, before) * down;
    const int right = matte(upper, after) * (256 - down) + matte(lower, after) * down;
    const int opacity = rounded_shift(left * (256 - across) + right * across, 16);
    for (int c = 0; c < 3; c++)
        out(y, x, c) = (figure(y, x, c) * opacity + ground(y, x, c) * (255 - opacity) + 127) / 255;
}

PER_PIXEL(out) wash_over(In<u8> ycc, In<f32> wash, f64 scale_y, f64 scale_x, In<u8> own, f32 weight, f32 rest, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const Square square(wash, y, x, scale_y, scale_x);
#pragma unroll
    for (int c = 0; c < 3; c++) {
        const int washed = nearest_level(ycc(y, x, c) + square.of(wash, c));
        out(y, x, c) = c ? nearest_level(fmaf(washed, weight, own(y, x, c) * rest)) : washed;
    }
}
