// Patch distances, belief propagation and blending, for Split & Match and quilting: `patches`.
#include "common.cuh"

INLINE u32 add_squares(Pixel first, Pixel second, u32 total) {
    const u32 gaps = __vabsdiffu4(first, second);
    return __dp4a(gaps, gaps, total);
}

constexpr int BATCH = 16;  // wanted sketches, and shelves, in one block
static_assert(BATCH * SHELF == 256 && WARP % SHELF == 0, "a thread for each sketch of the block's shelves");

// found[n, shelf]: the least of SHELF * squared distance + place. Each thread holds one shelved sketch in its
// registers, and compares it with the block's wanted ones in shared memory.
KERNEL(256, found, 16, 16) browse(In<i16> sketches, In<i16> shelves, Out<i32> found) {
    __shared__ XY<i16> wanted[BATCH][SKETCH / 2];
    const int first = blockIdx.y * BATCH, count = min(BATCH, found.rows - first);
    for (int at = threadIdx.x; at < count * (SKETCH / 2); at += blockDim.x)
        wanted[at / (SKETCH / 2)][at % (SKETCH / 2)] = sketches.as<XY<i16>>(first + at / (SKETCH / 2), at % (SKETCH / 2) * 2);
    __syncthreads();
    const int shelf = blockIdx.x * BATCH + threadIdx.x / SHELF, place = threadIdx.x % SHELF;
    XY<i16> own[SKETCH / 2];
#pragma unroll
    for (int pair = 0; pair < SKETCH / 2; pair++) own[pair] = (&shelves.as<XY<i16>>(min(shelf, shelves.rows - 1), pair))[place];
    for (int n = 0; n < count; n++) {
        int total = 0;
#pragma unroll
        for (int pair = 0; pair < SKETCH / 2; pair++) {
            const int even = wanted[n][pair].x - own[pair].x, odd = wanted[n][pair].y - own[pair].y;
            total += even * even + odd * odd;
        }
        const int least = warp_min(total * SHELF + place, SHELF);
        if (place == 0 && shelf < shelves.rows) found(first + n, shelf) = least;
    }
}

// A warp for each sketch takes the nearest of `found` that it has not yet taken, over and over.
KERNEL(128, chosen, 4, 0) rank(In<i32> found, Out<i32> chosen) {
    const int n = blockIdx.x * 4 + warp();
    if (n >= chosen.rows) return;
    i64 last = -1;
    for (int k = 0; k < chosen.columns; k++) {
        i64 least = NEVER;
        for (int shelf = lane(); shelf < found.columns; shelf += WARP) {
            const i64 key = (i64(found(n, shelf) / SHELF) << 32) + shelf * SHELF + found(n, shelf) % SHELF;
            if (key > last) least = min(least, key);
        }
        last = warp_min(least);
        if (lane() == 0) chosen(n, k) = int(last);
    }
}

// The warp reads both squares in reading order, side by side. A lane's sum fits 32 bits up to 256 x 256 pixels.
INLINE i64 square_distance(const In<u8>& one, YX<int> here, const In<u8>& other, YX<int> there, int side) {
    u32 total = 0;
    for (int y = lane() / side, x = lane() % side; y < side;) {
        total = add_squares(one.as<Pixel>(here.y + y, here.x + x), other.as<Pixel>(there.y + y, there.x + x), total);
        for (x += WARP; x >= side; x -= side) y++;
    }
    return warp_sum(i64(total));
}

// A block for each place, whose patch stays in the cache while the warps share out its corners.
KERNEL(128, places, 1, 0) descend(
    In<u8> target, In<i32> places, In<u8> source, In<flag> allowed, i32 side, i32 reach, InOut<i32> corners, Out<i64> costs
) {
    const int n = blockIdx.x;
    const YX<int> place = places.as<YX<int>>(n);
    for (int k = warp(); k < corners.columns; k += blockDim.x / WARP) {
        YX<int> best = corners.as<YX<int>>(n, k);
        i64 least = square_distance(target, place, source, best, side);
        for (int length = reach; length; length /= 2)
            for (int way = 0; way < 4; way++) {
                const int step = way & 1 ? length : -length;
                const YX<int> next = {best.y + (way < 2 ? step : 0), best.x + (way < 2 ? 0 : step)};
                if (!allowed.has(next.y, next.x) || !allowed(next.y, next.x)) continue;
                const i64 cost = square_distance(target, place, source, next, side);
                if (cost < least) least = cost, best = next;
            }
        if (lane() == 0) corners.as<YX<int>>(n, k) = best, costs(n, k) = least;
    }
}

// A block for each edge, and a thread for each pair of candidates: most overlaps are too small to share out.
KERNEL(128, pairs, 1, 0) disagreement(In<u8> source, In<i32> offsets, In<i32> pairs, In<i32> boxes, Out<f32> costs) {
    const int e = blockIdx.x, count = offsets.columns;
    const int top = boxes(e, 0), left = boxes(e, 1), rows = boxes(e, 2), columns = boxes(e, 3);
    for (int at = threadIdx.x; at < count * count; at += blockDim.x) {
        const YX<int> a = offsets.as<YX<int>>(pairs(e, 0), at / count), b = offsets.as<YX<int>>(pairs(e, 1), at % count);
        i64 total = 0;
        for (int y = top; y < top + rows; y++) {
            const Pixel *one = &source.as<Pixel>(y + a.y, left + a.x), *other = &source.as<Pixel>(y + b.y, left + b.x);
            u32 line = 0;
            for (int x = 0; x < (columns & ~3); x++) line = add_squares(one[x], other[x], line);
            total += line;
        }
        costs(e, at / count, at % count) = sqrtf(f32(total) / f32(rows * columns));
    }
}

struct Graph {
    const In<f32>&data, &pairwise;
    const In<i32>& pairs;
    const In<i64>&ends, &starts;
    const InOut<f32>&messages, &beliefs;

    INLINE int across_from(int end) const { return pairs(end >> 1, 1 - (end & 1)); }
    INLINE f32 cost(int end, int own, int other) const {
        return end & 1 ? pairwise(end >> 1, other, own) : pairwise(end >> 1, own, other);
    }

    // A warp renews one node's messages to the nodes after it, or to those before. Its lanes share out the labels.
    INLINE void send(int node, bool backwards) const {
        const int count = data.columns;
        for (int a = lane(); a < count; a += WARP) {
            f32 belief = data(node, a);
            for (int at = starts(node); at < starts(node + 1); at++) belief += messages(ends(at), a);
            beliefs(node, a) = belief;
        }
        __syncwarp();
        for (int at = starts(node); at < starts(node + 1); at++) {
            const int end = ends(at);
            if ((across_from(end) < node) != backwards) continue;
            f32 least = 3e38f;
            for (int b = lane(); b < count; b += WARP) {
                f32 best = 3e38f;
                for (int a = 0; a < count; a++) best = min(best, beliefs(node, a) - messages(end, a) + cost(end, a, b));
                messages(end ^ 1, b) = best, least = min(least, best);
            }
            least = warp_min(least);
            for (int b = lane(); b < count; b += WARP) messages(end ^ 1, b) -= least;
        }
    }

    // The best label, given those of the nodes before.
    INLINE int label(int node, const Out<i64>& labels) const {
        f32 least = 3e38f;
        int best = data.columns;
        for (int a = lane(); a < data.columns; a += WARP) {
            f32 belief = data(node, a);
            for (int at = starts(node); at < starts(node + 1); at++) {
                const int end = ends(at), other = across_from(end);
                belief += other > node ? messages(end, a) : cost(end, a, labels(other));
            }
            if (belief < least) least = belief, best = a;
        }
        return warp_min(least == warp_min(least) ? best : data.columns);
    }
};

// The CPU takes the nodes in order, but a node waits only for its neighbours. So they come in waves, each of nodes
// whose earlier neighbours lie in earlier waves: wave w is order[bounds[w] : bounds[w + 1]]. The labels are the same.
// It is one block, since a barrier between waves costs far less than a launch.
KERNEL(512, data, 0, 0) pass_messages(
    In<f32> data, In<i32> pairs, In<f32> pairwise, In<i64> ends, In<i64> starts, i32 sweeps, In<i64> order,
    In<i64> bounds, InOut<f32> messages, Out<f32> beliefs, Out<i64> labels
) {
    const Graph graph = {data, pairwise, pairs, ends, starts, messages, beliefs};
    const int waves = bounds.rows - 1;
    for (int sweep = 0; sweep <= 2 * sweeps; sweep++)
        for (int turn = 0; turn < waves; turn++) {
            const int wave = sweep & 1 ? waves - 1 - turn : turn;
            for (int at = bounds(wave) + warp(); at < bounds(wave + 1); at += blockDim.x / WARP) {
                const int node = order(at);
                if (sweep < 2 * sweeps) {
                    graph.send(node, sweep & 1);
                } else {
                    const int label = graph.label(node, labels);
                    if (lane() == 0) labels(node) = label;
                }
            }
            __syncthreads();
        }
}

INLINE int fade(int at, int side, int margin) {
    const int depth = min(at, side - 1 - at) + margin;
    return margin ? clamped((2 * depth + 1) * FULL / (4 * margin), 1, FULL) : FULL;
}

// A block adds one leaf's patch to `sums`. Whole numbers add up the same in any order.
KERNEL(128, leaves, 1, 0) spread_patches(
    In<u8> source, In<i32> leaves, In<i32> margins, In<i32> corners, In<i32> shifts, InOut<i32> sums
) {
    const int n = blockIdx.x, side = leaves(n, 2), margin = margins(n), span = side + 2 * margin;
    for (int at = threadIdx.x; at < span * span; at += blockDim.x) {
        const int down = at / span - margin, across = at % span - margin;
        const int y = leaves(n, 0) + down, x = leaves(n, 1) + across;
        if (!sums.has(y, x)) continue;
        const Pixel pixel = source.as<Pixel>(corners(n, 0) + down, corners(n, 1) + across);
        const int weight = fade(down, side, margin) * fade(across, side, margin);
#pragma unroll
        for (int c = 0; c < 3; c++) atomicAdd(&sums(y, x, c), weight * (channel(pixel, c) + shifts(n, c)));
        atomicAdd(&sums(y, x, 3), weight);
    }
}

PER_PIXEL(covered) average_patches(In<i32> sums, Out<u8> picture, Out<flag> covered) {
    const auto [y, x] = spot();
    if (!covered.has(y, x)) return;
    const Four<int> sum = sums.as<Four<int>>(y, x);
    const i64 weight = max(sum.of[3], 1);
    covered(y, x) = sum.of[3] > 0;
#pragma unroll
    for (int c = 0; c < 3; c++) picture(y, x, c) = level(int((2LL * sum.of[c] + weight) / (2 * weight)));
}
