// What a canvas works out between searches: `Cells`.
#include "common.cuh"
#include "sampling.cuh"

// Resizing the origins and the share, remapping and looking up, with no picture made in between.
PER_PIXEL(out) want(
    In<u8> seen, In<u8> share, f64 share_y, f64 share_x, In<u8> table, In<f32> origins, f64 scale_y, f64 scale_x,
    Out<u8> out
) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    const Square square(origins, y, x, scale_y, scale_x);
    const int u = __float2int_rn(square.of(origins, 0)), v = __float2int_rn(square.of(origins, 1));
    Pixel wanted = 0;
    if (seen.has(v, u)) {
        const Pixel guide = seen.as<Pixel>(v, u);
        wanted = table(0, Square(share, v, u, share_y, share_x).of(share), 0);
#pragma unroll
        for (int c = 1; c < 4; c++) wanted |= Pixel(table(0, channel(guide, c), c)) << 8 * c;
    }
    out.as<Pixel>(y, x) = wanted;
}

PER_PIXEL(out) expect(
    In<f32> places, In<f32> insistence, f64 scale_y, f64 scale_x, f32 zoom, Out<i32> out
) {
    const auto [i, j] = spot();
    if (!out.has(i, j)) return;
    const Square square(places, i, j, scale_y, scale_x);
#pragma unroll
    for (int axis = 0; axis < 2; axis++)
        out(i, j, axis) = int((square.of(places, 1 - axis) + 0.5f) / zoom + (0.5f - CELL / 2));
    out(i, j, 2) = int(square.of(insistence) * zoom);
}

PER_PIXEL(out) mark_visible(In<u8> wanted, Out<flag> out) {
    const auto [i, j] = spot();
    if (out.has(i, j)) out(i, j) = wanted((i + 1) * CELL, (j + 1) * CELL) > 0;
}

PER_PIXEL(out) mark_worsened(In<i32> misfit, In<i32> settled, f64 factor, f64 margin, Out<flag> out) {
    const auto [i, j] = spot();
    if (out.has(i, j)) out(i, j) = misfit(i, j) > settled(i, j) * factor + margin;
}

PER_PIXEL(out) mark_moved(In<i16> field, In<i16> before, Out<flag> out) {
    const auto [i, j] = spot();
    if (out.has(i, j)) out(i, j) = field.as<u32>(i, j) != before.as<u32>(i, j);
}

PER_PIXEL(marks) widen(InOut<flag> marks, In<flag> others) {
    const auto [i, j] = spot();
    if (marks.has(i, j)) marks(i, j) |= others(i, j);
}

PER_PIXEL(marks) narrow(InOut<flag> marks, In<flag> others) {
    const auto [i, j] = spot();
    if (marks.has(i, j)) marks(i, j) &= others(i, j);
}

PER_PIXEL(marks) count_marks(In<flag> marks, InOut<i32> total) {
    const auto [i, j] = spot();
    const int count = __syncthreads_count(marks.has(i, j) && marks(i, j));
    if (threadIdx.x == 0 && count) atomicAdd(&total(0), count);
}

PER_PIXEL(counted) count_uses(In<i16> field, In<flag> counted, InOut<i32> uses) {
    const auto [i, j] = spot();
    if (counted.has(i, j) && counted(i, j)) atomicAdd(&uses(field(i, j, 0), field(i, j, 1)), 1);
}

// `total` holds the number of cells in `uses`, and `free` is the number of places with no toll.
PER_PIXEL(out) charge_crowds(In<i32> toll, In<i32> uses, In<i32> total, i32 free, f64 price, Out<i32> out) {
    const auto [y, x] = spot();
    if (!out.has(y, x)) return;
    constexpr int SIDE = PATCH - 1;
    int crowd = 0;
    for (int v = y - SIDE / 2; v <= y + SIDE / 2; v++)
        for (int u = x - SIDE / 2; u <= x + SIDE / 2; u++) crowd += uses(mirrored(v, out.rows), mirrored(u, out.columns));
    const f64 fair = max(1.0, f64(total(0)) * (SIDE * SIDE) / free);
    out(y, x) = toll(y, x) + int(price * max(crowd / fair - 1, 0.0));
}
