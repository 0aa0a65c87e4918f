// Refining the flow, and moving things along it: `follow`, `propagate` and `bend`.
#include "common.cuh"

// One patch-sized window of a frame, and its slopes.
struct Window {
    const In<u8>& grey;
    const In<i16>&slope_x, &slope_y;
    int top, left;
};

struct Mismatch { int total, along_x, along_y, squares; };

INLINE int between(int first, int second, int share) { return rounded_shift(32 * first + (second - first) * share, 3); }

// Against `before` at y, x, which are in 32nds of a pixel. Each row's samples are kept for the next.
INLINE Mismatch mismatch_of(const Window& window, const In<u8>& before, int y, int x) {
    Mismatch sums = {0, 0, 0, 0};
    int above[PATCH] = {};
    for (int row = 0; row <= PATCH; row++) {
        const u8* line = &before((y >> 5) + row, x >> 5);
#pragma unroll
        for (int k = 0; k < PATCH; k++) {
            const int below = between(line[k], line[k + 1], x & 31);
            if (row) {
                const int v = window.top + row - 1, u = window.left + k;
                const int gap = between(above[k], below, y & 31) - 16 * window.grey(v, u), quarter = rounded_shift(gap, 2);
                sums.total += gap, sums.squares += quarter * quarter;
                sums.along_x += gap * window.slope_x(v, u), sums.along_y += gap * window.slope_y(v, u);
            }
            above[k] = below;
        }
    }
    return sums;
}

INLINE i64 error_of(const Mismatch& sums) { return sums.squares - i64(sums.total) * sums.total / (16 * PATCH * PATCH); }

// There are a few thousand windows, so blocks are small, to reach every multiprocessor.
KERNEL(32, out, 1, 32) refine(In<u8> now, In<i16> slope_x, In<i16> slope_y, In<u8> before, In<f32> rough, Out<f32> out) {
    const int i = blockIdx.y, j = blockIdx.x * WARP + lane();
    if (!out.has(i, j)) return;
    const int top = clamped(i * CELL - CELL / 2, 0, now.rows - PATCH - 1);
    const int left = clamped(j * CELL - CELL / 2, 0, now.columns - PATCH - 1);
    const Window window = {now, slope_x, slope_y, top, left};
    const f64 rough_x = rough(i, j, 0), rough_y = rough(i, j, 1), area = PATCH * PATCH;
    i64 least = error_of(mismatch_of(window, before, 32 * top, 32 * left));
    out.as<XY<f32>>(i, j) = {0, 0};
    if (fabs(rough_x) + fabs(rough_y) > UNDER_WAY) least = least * 5 / 4;
    else if (least < STILL) return;
    else least = least * 9 / 10;

    int sx = 0, sy = 0, sxx = 0, sxy = 0, syy = 0;
    for (int k = 0; k < PATCH * PATCH; k++) {
        const int x = slope_x(top + k / PATCH, left + k % PATCH), y = slope_y(top + k / PATCH, left + k % PATCH);
        sx += x, sy += y, sxx += x * x, sxy += x * y, syy += y * y;
    }
    const f64 xx = sxx - sx * sx / area + DAMPING, xy = sxy - sx * sy / area, yy = syy - sy * sy / area + DAMPING;
    f64 dx = rough_x, dy = rough_y;
    for (int turn = 0; turn < REFINEMENTS; turn++) {
        const int x = int(clamped(rint(32 * (left + dx)), 0.0, 32.0 * (now.columns - PATCH) - 1));
        const int y = int(clamped(rint(32 * (top + dy)), 0.0, 32.0 * (now.rows - PATCH) - 1));
        const Mismatch sums = mismatch_of(window, before, y, x);
        const i64 error = max(0LL, error_of(sums));
        dx = x / 32.0 - left, dy = y / 32.0 - top;
        const f64 pull_x = (sums.along_x - f64(sums.total) * sx / area) / 8 + DAMPING * (dx - rough_x);
        const f64 pull_y = (sums.along_y - f64(sums.total) * sy / area) / 8 + DAMPING * (dy - rough_y);
        dx -= (yy * pull_x - xy * pull_y) / (xx * yy - xy * xy);
        dy -= (xx * pull_y - xy * pull_x) / (xx * yy - xy * xy);
        if (error < least) least = error, out.as<XY<f32>>(i, j) = {f32(dx), f32(dy)};
    }
}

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

PER_PIXEL(out) advect(In<f32> shift, In<f32> flow, Out<f32> out) {
    const auto [i, j] = spot();
    if (!out.has(i, j)) return;
    f64 x = clamped(j + f64(flow(i, j, 0)) / NODE, 0.0, out.columns - 1.0);
    f64 y = clamped(i + f64(flow(i, j, 1)) / NODE, 0.0, out.rows - 1.0);
    const int left = min(int(x), out.columns - 2), top = min(int(y), out.rows - 2);
    x -= left, y -= top;
#pragma unroll
    for (int c = 0; c < 2; c++) {
        const f64 upper = shift(top, left, c) * (1 - x) + shift(top, left + 1, c) * x;
        const f64 lower = shift(top + 1, left, c) * (1 - x) + shift(top + 1, left + 1, c) * x;
        out(i, j, c) = f32(upper * (1 - y) + lower * y + flow(i, j, c));
    }
}

INLINE f32 excess(f32 gap, f32 limit) { return gap - clamped(gap, -limit, limit); }

PER_PIXEL(out) ease(In<f32> shift, In<f32> give, f32 limit, Out<f32> out) {
    const auto [i, j] = spot();
    if (!out.has(i, j)) return;
    const f32 here = shift(i, j);
    f32 pull = excess(shift(max(i - 1, 0), j) - here, limit) + excess(shift(min(i + 1, out.rows - 1), j) - here, limit);
    if (j + 2 < out.columns) pull += excess(shift(i, j + 2) - here, limit);
    if (j >= 2) pull += excess(shift(i, j - 2) - here, limit);
    out(i, j) = here + give(i, j) * pull;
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
