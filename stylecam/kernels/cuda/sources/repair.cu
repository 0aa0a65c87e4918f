// Searching a field of patches, painting it, and fading to the result: `repair`.
//
// A warp takes one cell, and each lane two of its patch's pixels, so a patch is read as runs of 32 bytes. A block
// takes GROUP by GROUP cells. Their patches overlap fourfold, so it aims their pixels once, into shared memory.
#include "common.cuh"

static_assert(PATCH * PATCH == 2 * WARP && PATCH == 2 * CELL && CELL == 4, "lanes and blending weights assume these");

constexpr int GROUP = 4;
constexpr int TILE = (GROUP + 1) * CELL;
constexpr int PITCH = 24;  // the four rows that a warp reads at once then lie in different banks
using Tile = Pixel[TILE][PITCH];

// Fill `tile` with the block's paint, moved towards the wanted picture. Every thread must call it.
INLINE void aim(Tile& tile, const In<u8>& paint, const In<u8>& wanted, const In<i16>& weights) {
    const Four<i16> pull = weights.as<Four<i16>>(PULL), slack = weights.as<Four<i16>>(SLACK);
    for (int at = threadIdx.x; at < TILE * TILE; at += blockDim.x) {
        const int y = blockIdx.y * GROUP * CELL + at / TILE, x = blockIdx.x * GROUP * CELL + at % TILE;
        if (!paint.has(y, x)) continue;
        const Pixel here = paint.as<Pixel>(y, x), goal = wanted.as<Pixel>(y, x);
        Pixel moved = 0;
#pragma unroll
        for (int c = 0; c < 4; c++) {
            const int gap = channel(goal, c) - channel(here, c), share = channel(goal, IMPORTANCE) * pull.of[c] >> 8;
            const int excess = gap - clamped<int>(gap, -slack.of[c], slack.of[c]);
            moved |= Pixel(channel(here, c) + rounded_shift(excess * share, 7)) << 8 * c;
        }
        tile[at / TILE][at % TILE] = moved;
    }
    __syncthreads();
}

// One lane's part of a cell's aimed patch.
struct Patch {
    Pixel upper, lower;

    INLINE Patch(const Tile& tile, int i, int j) {
        const int y = i % GROUP * CELL + lane() / PATCH, x = j % GROUP * CELL + lane() % PATCH;
        upper = tile[y][x], lower = tile[y + PATCH / 2][x];
    }

    // The two pixels' gaps are interleaved, so that each half of a word holds one channel of both. `__dp4a` of a
    // word with one of its halves is then that channel's sum of squares.
    INLINE int distance(const In<u8>& source, int top, int left, const Four<i16>& weights) const {
        const int y = top + lane() / PATCH, x = left + lane() % PATCH;
        const u32 first = __vabsdiffu4(upper, source.as<Pixel>(y, x));
        const u32 second = __vabsdiffu4(lower, source.as<Pixel>(y + PATCH / 2, x));
        const u32 low = __byte_perm(first, second, 0x5140), high = __byte_perm(first, second, 0x7362);
        return warp_sum(
            __dp4a(low, low & 0xFFFFu, 0u) * weights.of[0] + __dp4a(low, low & 0xFFFF0000u, 0u) * weights.of[1]
            + __dp4a(high, high & 0xFFFFu, 0u) * weights.of[2] + __dp4a(high, high & 0xFFFF0000u, 0u) * weights.of[3]
        );
    }
};

KERNEL(512, active, 4, 4) misfit(
    In<i16> field, In<flag> active, In<u8> source, In<u8> paint, In<u8> wanted, In<i16> weights, InOut<i32> out
) {
    __shared__ Tile tile;
    const int i = blockIdx.y * GROUP + warp() / GROUP, j = blockIdx.x * GROUP + warp() % GROUP;
    const bool busy = active.has(i, j) && active(i, j);
    if (!__syncthreads_count(busy)) return;
    aim(tile, paint, wanted, weights);
    if (!busy) return;
    const int distance = Patch(tile, i, j).distance(source, field(i, j, 0), field(i, j, 1), weights.as<Four<i16>>(GUIDE));
    if (lane() == 0) out(i, j) = distance;
}

// The place that continues neighbour n of a cell: left, right, above and below, at one cell and then at three.
INLINE YX<int> continuation(const InOut<i16>& field, int i, int j, int n) {
    const int step = (n & 1 ? 1 : -1) * (n & 4 ? 3 : 1);
    int down = n & 2 ? step : 0, across = n & 2 ? 0 : step;
    if (!field.has(i + down, j + across)) down = across = 0;
    const YX<i16> place = field.as<YX<i16>>(i + down, j + across);
    return {place.y - down * CELL, place.x - across * CELL};
}

KERNEL(256, active, 4, 4) search(
    InOut<i16> field, In<flag> active, In<u8> source, In<u8> paint, In<u8> wanted, In<i16> weights, In<i32> toll,
    In<i16> by_tone, In<i32> expected, i64 seam, i64 content, i32 draws, i32 parity, i64 seed
) {
    __shared__ Tile tile;
    const int i = blockIdx.y * GROUP + warp() / 2, j = blockIdx.x * GROUP + warp() % 2 * 2 + ((i + parity) & 1);
    const bool busy = active.has(i, j) && active(i, j);
    if (!__syncthreads_count(busy)) return;
    aim(tile, paint, wanted, weights);
    if (!busy) return;

    const Patch patch(tile, i, j);
    YX<int> adjacent[4];
    int tone = 0;
#pragma unroll
    for (int k = 0; k < 4; k++) {
        adjacent[k] = continuation(field, i, j, k);
        tone += channel(tile[i % GROUP * CELL + 2 + k / 2 * 3][j % GROUP * CELL + 2 + k % 2 * 3], TONE);
    }
    const int tone_bin = tone / 4 * by_tone.rows >> 8, insistence = expected(i, j, INSISTENCE);
    const YX<int> own = {field(i, j, 0), field(i, j, 1)}, hoped = {expected(i, j, 0), expected(i, j, 1)};
    const Four<i16> costs = weights.as<Four<i16>>(COST);
    const bool fits = patch.distance(source, own.y, own.x, weights.as<Four<i16>>(GUIDE)) < content;

    constexpr int LISTED = NEIGHBOURS + 2, NEAR_STEPS = 3;
    i64 least = NEVER;
    YX<int> best = {-1, -1};
    for (int n = 0; n < (fits ? LISTED : LISTED + draws + NEAR_STEPS); n++) {
        YX<int> place = own;
        if (n >= LISTED + draws) {
            const int bits = random_bits(seed, i, j, n), turn = n - LISTED - draws;
            const int reach = turn == 0 ? NEAR_REACH_0 : turn == 1 ? NEAR_REACH_1 : NEAR_REACH_2;
            place = {best.y + random_step(bits, reach), best.x + random_step(bits >> 16, reach)};
        } else if (n >= LISTED) {
            const YX<i16> drawn = by_tone.as<YX<i16>>(tone_bin, random_bits(seed, i, j, n) % by_tone.columns);
            place = {drawn.y, drawn.x};
        } else if (n == LISTED - 1) {
            if (!insistence) continue;
            place = hoped;
        } else if (n) {
            place = continuation(field, i, j, n - 1);
        }
        const int y = clamped(place.y, 0, source.rows - PATCH), x = clamped(place.x, 0, source.columns - PATCH);
        if (y == best.y && x == best.x) continue;
        const i64 down = i64(y) - hoped.y, across = i64(x) - hoped.x;
        i64 cost = toll(y, x) + min(down * down + across * across, i64(FARTHEST_STRAY)) * insistence;
#pragma unroll
        for (int k = 0; k < 4; k++) cost += y != adjacent[k].y || x != adjacent[k].x ? seam : 0;
        if (cost < least) cost += patch.distance(source, y, x, costs);
        if (cost < least) least = cost, best = {y, x};
    }
    __syncwarp();  // at an edge, a slower lane may yet read this cell in place of a neighbour
    if (lane() == 0) field.as<YX<i16>>(i, j) = {i16(best.y), i16(best.x)};
}

PER_PIXEL(inherited) inherit(
    In<i16> coarse, In<flag> moved, InOut<i16> fine, Out<flag> inherited, i32 lowest, i32 rightmost
) {
    const auto [i, j] = spot();
    if (!inherited.has(i, j)) return;
    const int bits = random_bits(0, i >> 1, j >> 1, 0);
    const int row = clamped((i - (bits & 1)) >> 1, 0, coarse.rows - 1);
    const int column = clamped((j - (bits >> 1 & 1)) >> 1, 0, coarse.columns - 1);
    inherited(i, j) = moved(row, column);
    if (!moved(row, column)) return;
    fine(i, j, 0) = clamped(2 * coarse(row, column, 0) + (i - 2 * row) * CELL, 0, lowest);
    fine(i, j, 1) = clamped(2 * coarse(row, column, 1) + (j - 2 * column) * CELL, 0, rightmost);
}

// The weights sum to 64, so two channels are summed at once, in the halves of a word.
PER_PIXEL(paint) vote(In<i16> field, In<flag> moved, In<u8> source, InOut<u8> paint, InOut<u8> fading, i32 frames) {
    const auto [y, x] = spot();
    if (!paint.has(y, x)) return;
    const int i = y / CELL, above = max(i - 1, 0), below = min(i, moved.rows - 1);
    const int j = x / CELL, left = max(j - 1, 0), right = min(j, moved.columns - 1);
    if (!(moved(above, left) | moved(above, right) | moved(below, left) | moved(below, right))) return;
    constexpr u32 HALVES = 0x00FF00FFu, ROUNDING = 0x00200020u;
    const int down = 2 * (y % CELL) + 1, across = 2 * (x % CELL) + 1;
    u32 even = ROUNDING, odd = ROUNDING;
#pragma unroll
    for (int k = 0; k < 4; k++) {
        const int row = k & 2 ? below : above, column = k & 1 ? right : left;
        const YX<i16> corner = field.as<YX<i16>>(row, column);
        const Pixel pixel = source.as<Pixel>(corner.y + y - row * CELL, corner.x + x - column * CELL);
        const u32 weight = (k & 2 ? down : 8 - down) * (k & 1 ? across : 8 - across);
        even += (pixel & HALVES) * weight, odd += (pixel >> 8 & HALVES) * weight;
    }
    paint.as<Pixel>(y, x) = (even >> 6 & HALVES) | (odd >> 6 & HALVES) << 8;
    if (y % CELL == 0 && x % CELL == 0) fading(i, j) = frames;
}

// A thread takes a block, whose rows are 16 bytes: one access each.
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
