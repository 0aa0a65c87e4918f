// Moving things: `follow.steady` and `bend`.
#include "common.cuh"

PER_PIXEL(luma) steady(In<u8> luma, In<u16> before, In<i32> flow, Out<u16> after, Out<u8> out) {
    const auto [y, x] = spot();
    if (!luma.has(y, x)) return;
    // The last square of a row is moved in to fit, and overlaps the one before it.
    const int last = luma.columns - NODE, i = y / NODE, j = x >= last ? (luma.columns - 1) / NODE : x / NODE;
    const int left = min(j * NODE, last);
    int step[2];
#pragma unroll
    for (int c = 0; c < 2; c++)
        step[c] = rounded_shift(flow(i, j, c) + flow(i, j + 1, c) + flow(i + 1, j, c) + flow(i + 1, j + 1, c), 2);
    const int u = clamped(16 * left + step[0], 0, 16 * last) + 16 * (x - left);
    const int v = clamped(16 * y + step[1], 0, 16 * (luma.rows - 1));
    int lines[2];
#pragma unroll
    for (int k = 0; k < 2; k++) {
        const int row = (v + 15 * k) >> 4, near = before(row, u >> 4);
        lines[k] = 16 * near + (before(row, (u + 15) >> 4) - near) * (u & 15);
    }
    const int now = 16 * luma(y, x), gap = rounded_shift(16 * lines[0] + (lines[1] - lines[0]) * (v & 15), 8) - now;
    const int mean = now + rounded_shift(gap * clamped(FORGOTTEN - abs(gap), 0, MEMORY), 8);
    after(y, x) = mean, out(y, x) = rounded_shift(mean, 4);
}

// A weighted sum, and the same times each coordinate.
struct Moments {
    f32 plain = 0, by_x = 0, by_y = 0;

    INLINE void add(f32 term, f32 across, f32 down) { plain += term, by_x += term * across, by_y += term * down; }
};

// Points often come as one long row, so a block lies along a row.
KERNEL(128, xs, 1, 128) deform(In<f32> xs, In<f32> ys, In<f32> handles, In<f32> goals, Out<f32> out) {
    const int i = blockIdx.y, j = blockIdx.x * blockDim.x + threadIdx.x;
    if (!xs.has(i, j)) return;
    const f32 point_x = xs(i, j), point_y = ys(i, j);
    Moments w, wu, wv;
    f32 wxx = 0, wxy = 0, wyy = 0;
    for (int h = 0; h < handles.rows; h++) {
        const XY<f32> handle = handles.as<XY<f32>>(h), goal = goals.as<XY<f32>>(h);
        const f32 across = handle.x - point_x, down = handle.y - point_y;
        const f32 squared = across * across + down * down + f32(SOFTENING), weight = 1 / (squared * squared);
        w.add(weight, across, down);
        wu.add(weight * (goal.x - handle.x), across, down);
        wv.add(weight * (goal.y - handle.y), across, down);
        wxx += weight * across * across, wxy += weight * across * down, wyy += weight * down * down;
    }
    const f64 total = w.plain, x = w.by_x / total, y = w.by_y / total, u = wu.plain / total, v = wv.plain / total;
    const f64 stiffness = LEAST_STIFFNESS + STIFFENING * (x * x + y * y);
    const f64 xx = wxx / total - x * x + stiffness, xy = wxy / total - x * y, yy = wyy / total - y * y + stiffness;
    const f64 a = (xy * y - yy * x) / (xx * yy - xy * xy), b = (xy * x - xx * y) / (xx * yy - xy * xy);
    out(i, j, 0) = f32(point_x + u + a * (wu.by_x / total - x * u) + b * (wu.by_y / total - y * u));
    out(i, j, 1) = f32(point_y + v + a * (wv.by_x / total - x * v) + b * (wv.by_y / total - y * v));
}
