// Reading canvases, shifting colours, and fading to new paint: `gliding`, `last_pass`, `colour` and `fading`.
#include "common.cuh"
#include "sampling.cuh"
#include "hanging.cuh"

PER_PIXEL(out) move(In<u8> canvas, In<i32> places, In<i16> cubic, Out<u8> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const Four<int> paint = paint_at(canvas, places, cubic, y, x);
#pragma unroll
    for (int c = 0; c < 3; c++) out(y, x, c) = paint.of[c];
}

PER_PIXEL(cover) lay(
    In<u8> canvas, In<i32> places, In<u8> cover, In<u8> tones, In<i16> tints, i32 following, In<i16> cubic,
    InOut<u8> picture, InOut<u8> bare
) {
    const auto [y, x] = spot();
    if (!cover.has(y, x) || !cover(y, x)) return;
    const Four<int> paint = paint_at(canvas, places, cubic, y, x);
    const int tone = paint.of[TONE], change = following ? tones(y, x) - tone : 0;
    const int shift = rounded_shift(change * min(abs(change), 1 << NOISE_BITS) * following, 8 + NOISE_BITS);
    const int kept = clamped(GONE - abs(change), 0, 1 << GIVING_WAY_BITS);
    const int opacity = (cover(y, x) + (cover(y, x) >> 7)) * kept >> GIVING_WAY_BITS;
#pragma unroll
    for (int c = 0; c < 3; c++) {
        const int over = level((tints.rows ? level(paint.of[c] + tints(tone, c)) : paint.of[c]) + shift);
        picture(y, x, c) = rounded_shift(over * opacity + picture(y, x, c) * (256 - opacity), 8);
    }
    bare(y, x) = rounded_shift(bare(y, x) * (256 - opacity), 8);
}

PER_PIXEL(share) shift(In<u8> ground, In<u8> figure, In<u8> share, In<u8> under, In<u8> bare, InOut<u8> picture) {
    const auto [y, x] = spot();
    if (!share.has(y, x) || !bare(y, x)) return;
    const int weight = share(y, x) + (share(y, x) >> 7), shown = bare(y, x) + (bare(y, x) >> 7);
    int cell = 0;
    for (int c = 0; c < 3; c++) cell |= under(y, x, c) >> (8 - SHIFT_BITS) << c * SHIFT_BITS;
    for (int c = 0; c < 3; c++) {
        const int change = ground(cell, c) * weight + figure(cell, c) * (256 - weight) - (128 << 8);
        picture(y, x, c) = level(picture(y, x, c) + rounded_shift(change * shown, 16));
    }
}

PER_PIXEL(fading) fade(In<u8> paint, InOut<u8> shown, InOut<u8> fading) {
    const auto [i, j] = spot();
    if (!fading.has(i, j) || !fading(i, j)) return;
    const int share = 128 / fading(i, j)--;
    for (int y = i * CELL; y < (i + 1) * CELL; y++) {
        const Four<Pixel> goal = paint.as<Four<Pixel>>(y, 4 * CELL * j), old = shown.as<Four<Pixel>>(y, 4 * CELL * j);
        Four<Pixel> now = {{0, 0, 0, 0}};
#pragma unroll
        for (int k = 0; k < 4 * CELL; k++) {
            const int from = channel(old.of[k / 4], k % 4), gap = channel(goal.of[k / 4], k % 4) - from;
            now.of[k / 4] |= Pixel(from + rounded_shift(gap * share, 7)) << k % 4 * 8;
        }
        shown.as<Four<Pixel>>(y, 4 * CELL * j) = now;
    }
}
