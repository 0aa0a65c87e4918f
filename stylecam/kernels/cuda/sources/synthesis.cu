// PatchMatch, forwards and in reverse, and voting: `synthesis`.
//
// On the CPU a cell tries to continue the cell behind it in its row, which has only just moved. To get the same
// field here, a sweep has two steps. First all cells search at once, a warp each, as if the cell behind had stayed.
// Then one warp walks along each row, and looks again only where that cell did move.
#include "common.cuh"

struct Stacks {
    const In<u8>&source, &target;
    const In<i16>& weights;
    int size;

    // A patch's row is one run of bytes, which the warp reads side by side.
    INLINE int distance(int top, int left, int y, int x) const {
        int total = 0;
        for (int row = 0; row < size; row++) {
            const u8 *here = &target(top + row, left), *there = &source(y + row, x);
            const i16* weight = &weights(top + row, left);
            for (int k = lane(); k < size * target.depth; k += WARP) {
                const int gap = here[k] - there[k];
                total += gap * (gap * 128 * weight[k] >> 16);
            }
        }
        return warp_sum(total);
    }
};

struct Offer {
    i64 cost;
    YX<int> place;
    int distance;
};

// A cell's candidates, in the order in which they win ties.
struct Offers { Offer own, behind, other; };
static_assert(sizeof(Offers) == OFFERS_SIZE * sizeof(i64), "Python allots this much for each cell");

INLINE bool same(YX<int> first, YX<int> second) { return first.y == second.y && first.x == second.x; }
INLINE int behind_of(int at, int direction, int count) { return clamped(at - direction, 0, count - 1); }

// What places cost one cell.
struct Market {
    const Stacks& stacks;
    const In<i32>& usage;
    i64 free, charge;
    int top, left;
    YX<int> own;

    INLINE YX<int> within(int y, int x) const { return {clamped(y, 0, usage.rows - 1), clamped(x, 0, usage.columns - 1)}; }

    // A place that is forbidden, or cannot beat `rival`, costs NEVER.
    INLINE Offer offer(YX<int> place, const Offer& rival) const {
        const int used = usage(place.y, place.x), size = stacks.size;
        const int own_share = max(size - abs(place.y - own.y), 0) * max(size - abs(place.x - own.x), 0);
        const i64 cost = max(used - own_share - free, 0LL) * charge >> CHARGE_BITS;
        if (used >= FORBIDDEN || cost >= rival.cost || same(place, rival.place)) return {NEVER, place, 0};
        const int distance = stacks.distance(top, left, place.y, place.x);
        return {cost + distance < rival.cost ? cost + distance : NEVER, place, distance};
    }
};

KERNEL(256, active, PHASES, 8) propose(
    In<i32> field, In<flag> active, In<i32> tops, In<i32> lefts, In<u8> source, In<u8> target, In<i16> weights, i32 size,
    In<i32> usage, i64 free, i64 charge, In<i32> hints, In<i32> distances, i64 per_draw, i32 octaves, i32 phase,
    i32 direction, i64 seed, Out<i64> offers
) {
    const int i = blockIdx.y * PHASES + phase, j = blockIdx.x * 8 + warp();
    if (!active.has(i, j) || !active(i, j)) return;
    const Stacks stacks = {source, target, weights, size};
    const YX<int> own = field.as<YX<int>>(i, j);
    const Market market = {stacks, usage, free, charge, tops(i), lefts(j), own};
    const int above = behind_of(i, direction, active.rows), behind = behind_of(j, direction, active.columns);

    Offers found;
    found.own = market.offer(market.within(own.y, own.x), {NEVER, {-1, -1}, 0});
    found.behind = market.offer(market.within(field(i, behind, 0), field(i, behind, 1) + lefts(j) - lefts(behind)), found.own);
    found.other = found.own;
    const int draws = min(1 + i64(u32(distances(i, j)) / u32(per_draw)), i64(MOST_DRAWS));
    for (int n = hints.rows ? -2 : -1; n < draws; n++) {
        YX<int> place;
        if (n >= 0) {
            const int bits = random_bits(seed, i, j, n), reach = 1 << (i64(u32(bits) * 0x9E3779B1u) * octaves >> 32);
            place = {own.y + random_step(bits, reach), own.x + random_step(bits >> 16, reach)};
        } else if (n == -1 && hints.rows) {
            place = hints.as<YX<int>>(i, j);
        } else {
            place = {field(above, j, 0) + tops(i) - tops(above), field(above, j, 1)};
        }
        const Offer offer = market.offer(market.within(place.y, place.x), found.other);
        if (offer.cost < NEVER) found.other = offer;
    }
    if (lane() == 0) offers.as<Offers>(blockIdx.y, j) = found;
}

// The walk fetches a warp's worth of cells at a time, so that it does not wait for memory at every step.
KERNEL(32, active, PHASES, 0) settle(
    InOut<i32> field, In<flag> active, In<i32> tops, In<i32> lefts, In<u8> source, In<u8> target, In<i16> weights,
    i32 size, In<i32> usage, i64 free, i64 charge, InOut<i32> distances, InOut<i32> gains, i32 phase, i32 direction,
    In<i64> offers
) {
    __shared__ struct { Offers offers; YX<int> own; int left; bool busy; } cells[WARP];
    const int i = blockIdx.x * PHASES + phase, count = active.columns, start = direction > 0 ? 0 : count - 1;
    if (i >= active.rows) return;
    const Stacks stacks = {source, target, weights, size};
    const int top = tops(i);
    YX<int> last = field.as<YX<int>>(i, start);
    int last_left = lefts(start);
    for (int done = 0; done < count; done += WARP) {
        __syncwarp();
        if (done + lane() < count) {
            const int j = start + direction * (done + lane());
            auto& cell = cells[lane()];
            cell.own = field.as<YX<int>>(i, j), cell.left = lefts(j), cell.busy = active(i, j);
            if (cell.busy) cell.offers = offers.as<Offers>(blockIdx.x, j);
        }
        __syncwarp();
        for (int k = 0; k < min(WARP, count - done); k++) {
            const auto& cell = cells[k];
            YX<int> place = cell.own;
            if (cell.busy) {
                const Market market = {stacks, usage, free, charge, top, cell.left, cell.own};
                const YX<int> continued = market.within(last.y, last.x + cell.left - last_left);
                Offer best = cell.offers.own, behind = cell.offers.behind;
                if (!same(continued, behind.place)) behind = market.offer(continued, best);
                if (behind.cost < best.cost) best = behind;
                if (cell.offers.other.cost < best.cost) best = cell.offers.other;
                place = best.cost < NEVER ? best.place : YX<int>{-1, -1};
                if (lane() == k) {
                    const int j = start + direction * (done + k);
                    field.as<YX<int>>(i, j) = place;
                    gains(i, j) = min(cell.offers.own.cost - best.cost, 0x7FFFFFFFLL);
                    if (best.cost < NEVER) distances(i, j) = best.distance;
                }
            }
            last = place, last_left = cell.left;
        }
    }
}

INLINE void add_stamp(const InOut<i32>& counts, YX<int> corner, const In<i32>& stamp) {
    for (int at = lane(); at < stamp.rows * stamp.columns; at += WARP) {
        const int y = at / stamp.columns, x = at % stamp.columns;
        if (stamp(y, x)) atomicAdd(&counts(corner.y + y, corner.x + x), stamp(y, x));
    }
}

// Whole numbers add up the same in any order.
KERNEL(256, live, PHASES, 8) tally(
    In<i32> field, InOut<i32> counted, In<flag> live, InOut<i32> counts, In<i32> off, In<i32> on, i32 phase
) {
    const int i = blockIdx.y * PHASES + phase, j = blockIdx.x * 8 + warp();
    if (!live.has(i, j) || !live(i, j)) return;
    const YX<int> place = field.as<YX<int>>(i, j), old = counted.as<YX<int>>(i, j);
    __syncwarp();
    if (same(place, old)) return;
    if (old.y >= 0) add_stamp(counts, old, off);
    add_stamp(counts, place, on);
    if (lane() == 0) counted.as<YX<int>>(i, j) = place;
}

// A patch's claim on a cell, and the claim behind it that it was based on.
struct alignas(i64) Bid {
    YX<int> cell, behind;
    int error;
};
static_assert(sizeof(Bid) == BID_SIZE * sizeof(i64), "Python allots this much for each patch");

struct Auction {
    const Stacks& stacks;
    const In<i32>&ys, &xs, &tops, &lefts;
    const In<flag>& vacant;
    const In<i64>& vacancies;
    int direction;
    i64 seed;

    template <class Claims>
    INLINE Bid bid(const Claims& claims, int i, int j, YX<int> behind) const {
        const int above = behind_of(i, direction, claims.rows);
        i64 least = NEVER;
        YX<int> best = {-1, -1};
        for (int n = 0; n < 6; n++) {
            const int bits = random_bits(seed, i, j, n), reach = n == 4 ? CLAIM_REACH_0 : CLAIM_REACH_1;
            YX<int> cell = {best.y + random_step(bits, reach), best.x + random_step(bits >> 16, reach)};
            if (n == 0) cell = {claims(i, j, 0), claims(i, j, 1)};
            if (n == 1) cell = {behind.y, behind.x + j - behind_of(j, direction, claims.columns)};
            if (n == 2) cell = {claims(above, j, 0) + i - above, claims(above, j, 1)};
            if (n == 3) {
                const int vacancy = vacancies(i64(bits) * vacancies.rows >> 31);
                cell = {vacancy / lefts.rows, vacancy % lefts.rows};
            }
            cell = {clamped(cell.y, 0, tops.rows - 1), clamped(cell.x, 0, lefts.rows - 1)};
            if (!vacant(cell.y, cell.x) || same(cell, best)) continue;
            const int error = stacks.distance(tops(cell.y), lefts(cell.x), ys(i), xs(j));
            if (error < least) least = error, best = cell;
        }
        return {best, behind, int(least)};
    }
};

KERNEL(256, claimants, PHASES, 8) bid(
    In<i32> claims, In<flag> claimants, In<i32> ys, In<i32> xs, In<flag> vacant, In<i64> vacancies, In<i32> tops,
    In<i32> lefts, In<u8> source, In<u8> target, In<i16> weights, i32 size, i32 phase, i32 direction, i64 seed,
    Out<i64> bids
) {
    const int i = blockIdx.y * PHASES + phase, j = blockIdx.x * 8 + warp();
    if (!claimants.has(i, j) || !claimants(i, j)) return;
    const Stacks stacks = {source, target, weights, size};
    const Auction auction = {stacks, ys, xs, tops, lefts, vacant, vacancies, direction, seed};
    const Bid made = auction.bid(claims, i, j, claims.as<YX<int>>(i, behind_of(j, direction, claims.columns)));
    if (lane() == 0) bids.as<Bid>(blockIdx.y, j) = made;
}

KERNEL(32, claimants, PHASES, 0) close_bids(
    InOut<i32> claims, InOut<i32> errors, In<flag> claimants, In<i32> ys, In<i32> xs, In<flag> vacant, In<i64> vacancies,
    In<i32> tops, In<i32> lefts, In<u8> source, In<u8> target, In<i16> weights, i32 size, i32 phase, i32 direction,
    i64 seed, In<i64> bids
) {
    const int i = blockIdx.x * PHASES + phase;
    if (i >= claims.rows) return;
    const Stacks stacks = {source, target, weights, size};
    const Auction auction = {stacks, ys, xs, tops, lefts, vacant, vacancies, direction, seed};
    for (int j = direction > 0 ? 0 : claims.columns - 1; j >= 0 && j < claims.columns; j += direction) {
        if (!claimants(i, j)) continue;
        const YX<int> behind = claims.as<YX<int>>(i, behind_of(j, direction, claims.columns));
        Bid made = bids.as<Bid>(blockIdx.x, j);
        if (!same(behind, made.behind)) made = auction.bid(claims, i, j, behind);
        __syncwarp();
        if (lane() == 0) claims.as<YX<int>>(i, j) = made.cell, errors(i, j) = made.error;
        __syncwarp();
    }
}

// The first of the ascending `corners` that is `least` or more.
INLINE int first_from(const In<i32>& corners, int least) {
    int low = 0, high = corners.rows;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (corners(middle) < least) low = middle + 1;
        else high = middle;
    }
    return low;
}

PER_PIXEL(change) vote(
    In<i32> field, In<flag> live, In<i32> tops, In<i32> lefts, In<u8> source, In<u16> shares, i32 channels,
    InOut<u8> target, Out<u8> change
) {
    const auto [y, x] = spot();
    if (!change.has(y, x)) return;
    const int first_column = first_from(lefts, x - shares.rows + 1);
    int sums[4] = {0, 0, 0, 0}, count = 0, largest = 0;
    for (int i = first_from(tops, y - shares.rows + 1); i < tops.rows && tops(i) <= y; i++)
        for (int j = first_column; j < lefts.rows && lefts(j) <= x; j++) {
            if (!live(i, j)) continue;
            const YX<int> corner = field.as<YX<int>>(i, j);
            const int down = y - tops(i), across = x - lefts(j), share = shares(down, across);
            count += share;
#pragma unroll
            for (int c = 0; c < 4; c++) sums[c] += share * source(corner.y + down, corner.x + across, c);
        }
#pragma unroll
    for (int c = 0; c < 4; c++) {
        if (!count || c >= channels) continue;
        const int mean = int(f32(sums[c]) / count + 0.5f);
        largest = max(largest, abs(mean - target(y, x, c)));
        target(y, x, c) = mean;
    }
    change(y, x) = largest;
}
