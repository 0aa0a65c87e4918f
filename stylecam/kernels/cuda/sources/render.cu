// Laying a canvas over the frame: `render`.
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
