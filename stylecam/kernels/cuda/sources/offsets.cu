// Moving a field of offsets along the flow, and looking a picture up through one: `offsets`.
#include "common.cuh"
#include "sampling.cuh"

PER_PIXEL(out) carry(In<f32> offsets, In<f32> flow, Out<f32> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const XY<f32> back = flow.as<XY<f32>>(y, x);
    const f32 u = clamped(x + back.x, 0.0f, out.columns - 1.0f), v = clamped(y + back.y, 0.0f, out.rows - 1.0f);
    const int left = min(int(u), out.columns - 2), top = min(int(v), out.rows - 2);
    const f32 across = u - left, down = v - top;
    f32 mixed[2], spread = 0;
#pragma unroll
    for (int c = 0; c < 2; c++) {
        const f32 a = offsets(top, left, c), b = offsets(top, left + 1, c);
        const f32 d = offsets(top + 1, left, c), e = offsets(top + 1, left + 1, c);
        const f32 upper = a + across * (b - a), lower = d + across * (e - d);
        mixed[c] = upper + down * (lower - upper);
        spread = max(spread, max(max(a, b), max(d, e)) - min(min(a, b), min(d, e)));
    }
    XY<f32> offset = {mixed[0], mixed[1]};
    if (spread > SEAM) offset = offsets.as<XY<f32>>(top + (down > 0.5f), left + (across > 0.5f));
    out.as<XY<f32>>(y, x) = {offset.x + back.x, offset.y + back.y};
}

PER_PIXEL(modes) look_up(In<u8> picture, i32 zoom, In<f32> offsets, In<u8> modes, In<i16> cubic, InOut<u8> out) {
    const auto [y, x] = spot();
    if (!modes.has(y, x) || modes(y, x) == SKIPPED) return;
    constexpr int PHASES = (1 << PHASE_BITS) - 1;
    const f32 scale = zoom << PHASE_BITS;
    const int count = modes(y, x) == FEATHERED ? 5 : 1;
    int sums[4] = {0, 0, 0, 0};
    XY<int> aside = {0, 0};
    for (int n = 0; n < count; n++) {
        const XY<f32> offset =
            offsets.as<XY<f32>>(clamped(y + aside.y, 0, modes.rows - 1), clamped(x + aside.x, 0, modes.columns - 1));
        const int u = clamped(int((x + offset.x) * scale + 0.5f), 0, (picture.columns - 2 * RIM - 1) << PHASE_BITS);
        const int v = clamped(int((y + offset.y) * scale + 0.5f), 0, (picture.rows - 2 * RIM - 1) << PHASE_BITS);
        const Four<int> sample =
            cubic_sample(picture, (v >> PHASE_BITS) + RIM - 1, (u >> PHASE_BITS) + RIM - 1, cubic, v & PHASES, u & PHASES);
#pragma unroll
        for (int c = 0; c < 4; c++) sums[c] += sample.of[c];
        aside = n ? XY<int>{-aside.y, aside.x} : XY<int>{FEATHER_X, FEATHER_Y};  // each is a quarter turn from the last
    }
#pragma unroll
    for (int c = 0; c < 4; c++) sums[c] = (sums[c] + count / 2) / count;
    out.as<Pixel>(y, x) = pixel_of(sums[0], sums[1], sums[2], sums[3]);
}
