// Runs a grid on one host thread. Each thread of a block is a fibre, which runs until it must wait for others.
//
// The order is as far from lockstep as CUDA allows: a lane runs ahead of its warp, and a warp ahead of its block.
// It can be reversed, so a kernel that lacks a barrier, or reads what another block writes, goes wrong one way round.
// This file is never built with a sanitizer, which would lose track of the stacks.

#include <sys/mman.h>
#include <ucontext.h>

#include "cuda.h"

Index threadIdx, blockIdx, blockDim;

namespace {

constexpr int WARP = 32, MOST_THREADS = 1024, STACK = 1 << 17;
enum State { READY, AT_WARP, AT_BLOCK, DONE };

struct Fibre {
    void* resume[5];
    State state;
    unsigned long long offered, received;
    int other_lane;
    bool made;
};

Fibre fibres[MOST_THREADS];
void* scheduler[5];
void (*job)(void**);
void** job_arguments;
int votes, last_votes;

// `swapcontext` makes a system call each time, so it is only used to enter a new stack.
[[gnu::noipa]] void jump(void** to) { __builtin_longjmp(to, 1); }

[[gnu::noipa]] void transfer(void** from, void** to) {
    if (!__builtin_setjmp(from)) jump(to);
}

void pause(State state) {
    fibres[threadIdx.x].state = state;
    transfer(fibres[threadIdx.x].resume, scheduler);
}

void work() {
    for (;;) {
        pause(DONE);
        job(job_arguments);
    }
}

[[gnu::noipa]] void make_fibre(int thread) {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack.ss_sp = mmap(nullptr, STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    context.uc_stack.ss_size = STACK - thread % 64 * 1088;  // so that the stacks' tops do not share cache sets
    makecontext(&context, work, 0);
    threadIdx.x = thread, fibres[thread].made = true;
    if (!__builtin_setjmp(scheduler)) setcontext(&context);
}

// Until each lane is done or waits for the block. False if only some lanes came to a meeting of the warp.
bool run_warp(Fibre* lanes, bool reversed) {
    for (;;) {
        int meeting = 0;
        for (int turn = 0; turn < WARP; turn++) {
            Fibre& fibre = lanes[reversed ? WARP - 1 - turn : turn];
            threadIdx.x = &fibre - fibres;
            if (fibre.state == READY) transfer(scheduler, fibre.resume);
            meeting += fibre.state == AT_WARP;
        }
        if (meeting < WARP) return meeting == 0;
        for (int k = 0; k < WARP; k++) lanes[k].received = lanes[lanes[k].other_lane].offered, lanes[k].state = READY;
    }
}

// False if only some threads came to a barrier.
bool run_block(int threads, bool reversed) {
    for (;;) {
        int waiting = 0;
        for (int thread = 0; thread < threads; thread++) fibres[thread].state = READY;
        for (int first = 0; first < threads; first += WARP)
            if (!run_warp(fibres + (reversed ? threads - WARP - first : first), reversed)) return false;
        for (int thread = 0; thread < threads; thread++) waiting += fibres[thread].state == AT_BLOCK;
        last_votes = std::exchange(votes, 0);
        if (waiting < threads) return waiting == 0;
    }
}

}  // namespace

int meet_block(int vote) {
    votes += vote;
    pause(AT_BLOCK);
    return last_votes;
}

unsigned long long meet_warp(unsigned long long value, int other_lane) {
    Fibre& fibre = fibres[threadIdx.x];
    fibre.offered = value, fibre.other_lane = other_lane;
    pause(AT_WARP);
    return fibre.received;
}

// `shape` is blocks along x and y, threads in a block, and whether to go in reverse. Returns 0 if all went well.
int run_grid(void (*thread)(void**), void** arguments, const int* shape) {
    const int blocks = shape[0] * shape[1], threads = shape[2], reversed = shape[3];
    job = thread, job_arguments = arguments, blockDim = {unsigned(threads), 1};
    for (int each = 0; each < threads; each++)
        if (!fibres[each].made) make_fibre(each);
    for (int turn = 0; turn < blocks; turn++) {
        const unsigned block = reversed ? blocks - 1 - turn : turn;
        blockIdx = {block % shape[0], block / shape[0]};
        if (run_block(threads, reversed)) continue;
        for (Fibre& stuck : fibres) stuck.made = false;
        votes = 0;
        return 1;
    }
    return 0;
}
