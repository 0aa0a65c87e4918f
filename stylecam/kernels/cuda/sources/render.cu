// Laying a canvas over the frame: `render` and `last_pass`.
#include "common.cuh"
#include "sampling.cuh"

// Where a pixel lies on the canvas, along one axis, from the nodes around it.
INLINE int place_of(const In<i32>& places, int bits, int y, int x, int axis) {
    const int i = y >> bits, j = x >> bits;
    const i64 side = 1 << bits, down = y & (side - 1), across = x & (side - 1);
    const i64 before = places(i, j, axis) * (side - down) + places(i + 1, j, axis) * down;
    const i64 after = places(i, j + 1, axis) * (side - down) + places(i + 1, j + 1, axis) * down;
    return int((before * side + (after - before) * across) >> 2 * bits);
}

INLINE Four<int> paint_at(const In<u8>& canvas, const In<i32>& places, int bits, const In<i16>& cubic, int y, int x) {
    constexpr int PHASES = (1 << PHASE_BITS) - 1;
    const int u = place_of(places, bits, y, x, 0), v = place_of(places, bits, y, x, 1);
    return cubic_sample(
        canvas, clamped((v >> PHASE_BITS) - 1, 0, canvas.rows - 4), clamped((u >> PHASE_BITS) - 1, 0, canvas.columns - 4),
        cubic, v & PHASES, u & PHASES
    );
}

PER_PIXEL(cover) lay(
    In<u8> canvas, In<i32> places, i32 bits, i32 top, i32 left, In<u8> cover, In<u8> guide, In<u8> focus,
    In<i16> tables, In<i16> palette, In<i16> cubic, i32 ragged, InOut<u16> picture, InOut<u8> bare
) {
    const auto [row, column] = spot();
    if (!cover.has(row, column)) return;
    const int y = top + row, x = left + column, opacity = cover(row, column), lack = bare(y, x);
    if (!opacity || !lack) return;

    Four<int> paint = paint_at(canvas, places, bits, cubic, row, column);
    const int tone = paint.of[TONE];
    int weight = lack;
    if (opacity < 255) {
        const int stroke = clamped((paint.of[LUMA] - tone) * ragged, -MOST_RAGGED, MOST_RAGGED);
        weight = rounded_shift(lack * (opacity + (stroke * opacity * (255 - opacity) >> 16)), 8);
    }

    const Pixel seen = guide.as<Pixel>(y, x);
    const int seen_tone = channel(seen, TONE);
    const int wanted = tables(CURVE, seen_tone), fine = level(NO_GAP + channel(seen, LUMA) - seen_tone);
    const Four<i16> start = palette.as<Four<i16>>(tone);
    int goal = level(tone + tables(CORRECTION, NO_GAP + ((wanted - tone) >> 1)) + tables(DETAIL, fine));
    if (const int sharp = focus(y, x)) {
        goal += (level(wanted + tables(FOCUS_DETAIL, fine)) - goal) * tables(OBEY, sharp) >> 8;
#pragma unroll
        for (int c = 0; c < 3; c++) {
            const int stroke = paint.of[c] - start.of[c], tint = tables(TINT + c, channel(seen, c)) * sharp;
            paint.of[c] += ((tables(BLEACH + c, goal) - stroke) * tables(WIPE, sharp) + tint) >> 8;
        }
    }

    const Four<i16> end = palette.as<Four<i16>>(GOALS + goal);
    Four<u16> sums = picture.as<Four<u16>>(y, x);
#pragma unroll
    for (int c = 0; c < 4; c++) sums.of[c] += level(paint.of[c] + end.of[c] - start.of[c]) * weight;
    picture.as<Four<u16>>(y, x) = sums;
    bare(y, x) = lack - weight;
}

// `paint_at`, but a tile whose corners are displaced alike moves as one piece.
INLINE Four<int> tile_paint(const In<u8>& canvas, const In<i32>& places, const In<i16>& cubic, int y, int x) {
    constexpr int PHASES = (1 << PHASE_BITS) - 1, SIDE = 1 << NODE_BITS;
    int at[2] = {0, 0}, stretch = 0;
#pragma unroll
    for (int axis = 0; axis < 2; axis++) {
        int least = 1 << 30, most = -least;
        for (int corner = 0; corner < 4; corner++) {
            const int down = corner >> 1, across = corner & 1, unstretched = (axis ? down : across) * SIDE << PHASE_BITS;
            const int place = places((y >> NODE_BITS) + down, (x >> NODE_BITS) + across, axis) - unstretched;
            least = min(least, place), most = max(most, place), at[axis] += place;
        }
        stretch = max(stretch, most - least);
        at[axis] = rounded_shift(at[axis], 2) + (((axis ? y : x) & (SIDE - 1)) << PHASE_BITS);
    }
    if (stretch > RIGID) return paint_at(canvas, places, NODE_BITS, cubic, y, x);
    const int top = clamped((at[1] >> PHASE_BITS) - 1, 0, canvas.rows - 4);
    const int left = clamped((at[0] >> PHASE_BITS) - 1, 0, canvas.columns - 4);
    return cubic_sample(canvas, top, left, cubic, at[1] & PHASES, at[0] & PHASES);
}

// Where a pixel lies along a `reduced` side, in 256ths.
INLINE int reduced_place(int at, int side, int reduced) {
    return clamped(int(i64(2 * at + 1) * reduced * 128 / side) - 128, 0, (reduced - 1) << 8);
}

INLINE int bound_at(const In<u8>& bounds, int y, int x) {
    const int upper = y >> 8, lower = (y + 255) >> 8, before = x >> 8, after = (x + 255) >> 8, share = x & 255;
    const int above = bounds(upper, before) * (256 - share) + bounds(upper, after) * share;
    const int below = bounds(lower, before) * (256 - share) + bounds(lower, after) * share;
    return rounded_shift(above * (256 - (y & 255)) + below * (y & 255), 16);
}

PER_PIXEL(out) compose(
    In<u8> ground, In<i32> ground_places, In<u8> figure, In<i32> figure_places, In<u8> bounds, In<u8> front,
    i32 top, i32 left, In<i16> cubic, i32 as_rgb, Out<u8> out
) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const int bound = bound_at(
        bounds, reduced_place(y, out.rows, bounds.rows), reduced_place(x, out.columns, bounds.columns)
    );
    Four<int> paint = {{0, 0, 0, 0}};
    if (bound < 255) paint = tile_paint(ground, ground_places, cubic, y, x);
    if (bound) {
        const Four<int> over = tile_paint(figure, figure_places, cubic, y, x);
        const int own = over.of[ALPHA], opacity = min(max(own + (own >> 7), 4 * (bound - RAISING_BOUND)), 4 * bound);
#pragma unroll
        for (int c = 0; c < 3; c++) paint.of[c] = rounded_shift(over.of[c] * opacity + paint.of[c] * (256 - opacity), 8);
    }
    if (y >= top && x >= left && front.has(y - top, x - left)) {
        const Pixel over = front.as<Pixel>(y - top, x - left);
        const int own = channel(over, ALPHA), opacity = own + (own >> 7);
#pragma unroll
        for (int c = 0; c < 3; c++) paint.of[c] = rounded_shift(channel(over, c) * opacity + paint.of[c] * (256 - opacity), 8);
    }
    if (as_rgb) {
        const int luma = paint.of[LUMA], red = paint.of[1] - 128, blue = paint.of[2] - 128;
        paint.of[0] = level(luma + rounded_shift(red * RED, COLOUR_BITS));
        paint.of[1] = level(luma + rounded_shift(red * RED_IN_GREEN + blue * BLUE_IN_GREEN, COLOUR_BITS));
        paint.of[2] = level(luma + rounded_shift(blue * BLUE, COLOUR_BITS));
    }
#pragma unroll
    for (int c = 0; c < 3; c++) out(y, x, c) = paint.of[c];
}
