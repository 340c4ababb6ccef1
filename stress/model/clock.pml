/* What every domain shares: EpochClock, ReaderSeat, Doubt, Shutdown, and the stamping of retired objects. */

#include "memory.pml"

bool has_rival; /* Another thread advances the clock and issues a heavy barrier, as a synchronize would. */

/* Twins. */
bool no_advance_fence;
bool no_catch_up_fence;
bool no_heavy_barrier;
bool skips_equal_epoch;
bool begun_after_barrier;
bool recorded_before_barrier;
bool no_borrow_fence;
bool opaque_exit;
bool closing_keeps_epoch;
bool close_ignores_doubt;
bool close_looks_once;
bool no_readers_gone_fence;
bool witness_skip;

#define CLOSING 64
#define CLOCK_EPOCH (memory[CLOCK] & ~CLOSING)
#define IS_CLOSING ((memory[CLOCK] & CLOSING) != 0)

byte lastHeavyBarrier = 1;
byte stamp[OBJECTS + 1]; /* The waiting list: 0 for an object that is not in it. Only the reclaimer has it. */

/* Ghost state. */
bool inside[READERS]; /* Close must wait for this reader. */
bool closed;

#define DRAINED (stamp[1] + stamp[2] + stamp[3] + stamp[4] == 0)

/* The reader's side. Its own copy of its seat's epoch is "epoch". */

#define IS_BEHIND (memory[CLOCK] != epoch)

inline catchUpWithoutFence() {
    step; epoch = CLOCK_EPOCH;
    step; setRelease(me, EPOCH(me), epoch)
}

inline catchUp() {
    step; epoch = CLOCK_EPOCH;
    step; setVolatileUnless(!asymmetric || no_catch_up_fence, me, EPOCH(me), epoch)
}

inline exit() { store(me, DEPTH(me), 0, !opaque_exit) }

/* ThreadSeat.tryBorrow, of a seat that no other thread wants. loan.pml has the rest. */
inline borrow() {
    step; setVolatileUnless(no_borrow_fence, me, DEPTH(me), CLAIMED);
    step; setRelease(me, DEPTH(me), HELD)
}

/* A search that never closes is spared the step of a load that can only find false. */
inline loadIfCloses(into, flag) {
    if
    :: closes -> step; into = flag
    :: else
    fi
}

inline refuseIfClosing() {
    loadIfCloses(refused, IS_CLOSING);
    if
    :: refused -> step; exit()
    :: else
    fi
}

inline confirmEntry() {
    step;
    if
    :: IS_BEHIND -> catchUp(); refuseIfClosing()
    :: else
    fi
}

inline admit() {
    assert(!closed);
    inside[me] = closes
}

/* The reclaimer's side. The including model defines IS_READING(seat) and ANNOUNCES_WITHOUT_FENCE(seat). */

#define IS_IN_DOUBT(seat, word, wanted) \
    (asymmetric && word < wanted && ANNOUNCES_WITHOUT_FENCE(seat) && word >= lastHeavyBarrier + skips_equal_epoch)

inline advance(by, into) {
    step; into = LOAD_OWN(WRITER, CLOCK);
    into = into + by;
    setVolatileUnless(no_advance_fence, WRITER, CLOCK, into);
    into = into & ~CLOSING
}

/* Without a rival, only the reclaimer stores the clock and the last barrier, so its accesses to them are private. */
inline stepIfRival() {
    if
    :: has_rival -> step
    :: else
    fi
}

inline record() {
    stepIfRival();
    lastHeavyBarrier = (begun > lastHeavyBarrier -> begun : lastHeavyBarrier)
}

inline heavyBarrier(wanted) {
    stepIfRival();
    if
    :: lastHeavyBarrier >= wanted
    :: else ->
        stepIfRival(); begun = CLOCK_EPOCH;
        if
        :: recorded_before_barrier -> record()
        :: else
        fi;
        if
        :: no_heavy_barrier
        :: else -> heavy()
        fi;
        if
        :: begun_after_barrier -> step; begun = CLOCK_EPOCH
        :: else
        fi;
        record();
        begun = 0
    fi
}

/* "members" has a bit for each seat in the snapshot. */
#define IS_MEMBER(seat) ((members >> seat) & 1)

/* The pauses may run out at any look. */
inline dispelDoubt(wanted) {
    do
    :: !asymmetric || seat == READERS -> break
    :: else ->
        step; seen = memory[EPOCH(seat)];
        stepIfRival();
        if
        :: IS_MEMBER(seat) && IS_IN_DOUBT(seat, seen, wanted) ->
            seen = 0;
            if
            :: skip
            :: skip; heavyBarrier(wanted); seat++ /* An "else" that came first would never be taken. */
            fi
        :: else -> seen = 0; seat++
        fi
    od;
    seat = 0
}

inline raiseClosingBit(into) { advance(CLOSING + !closing_keeps_epoch, into) }

/* Unlinks with a release store, the weakest that the contract allows, and stamps the old object. */
inline replaceWith(next) {
    step; setRelease(WRITER, POINTER, next);
    advance(1, seen);
    stamp[current] = seen;
    seen = 0;
    current = next
}

inline anyReader() {
    stepIfRival(); target = CLOCK_EPOCH;
    snapshot();
    if
    :: close_ignores_doubt
    :: else -> dispelDoubt(target)
    fi;
    target = 0;
    step; found = IS_MEMBER(0) && IS_READING(0);
    step; found = found || (IS_MEMBER(1) && IS_READING(1));
    members = 0
}

inline isFinished() {
    if
    :: LOAD_OWN(WRITER, READERS_GONE)
    :: else ->
        anyReader();
        if
        :: found -> found = false
        :: else -> step; setVolatileUnless(no_readers_gone_fence, WRITER, READERS_GONE, true)
        fi
    fi;
    if
    :: LOAD_OWN(WRITER, READERS_GONE) && DRAINED ->
        if
        :: close_looks_once
        :: else -> anyReader()
        fi;
        closed = !found;
        found = false;
        assert(!(closed && (inside[0] || inside[1])))
    :: else -> step
    fi
}

proctype rival() {
    byte target, begun;
    atomic {
        step; memory[CLOCK]++;
        target = CLOCK_EPOCH;
        heavyBarrier(target)
    }
}

inline startClock() {
    startMemory();
    READ_OPTION(has_rival);
    READ_OPTION(no_advance_fence);
    READ_OPTION(no_catch_up_fence);
    READ_OPTION(no_heavy_barrier);
    READ_OPTION(skips_equal_epoch);
    READ_OPTION(begun_after_barrier);
    READ_OPTION(recorded_before_barrier);
    READ_OPTION(no_borrow_fence);
    READ_OPTION(opaque_exit);
    READ_OPTION(closing_keeps_epoch);
    READ_OPTION(close_ignores_doubt);
    READ_OPTION(close_looks_once);
    READ_OPTION(no_readers_gone_fence);
    READ_OPTION(witness_skip);
    memory[CLOCK] = 1;
    if
    :: has_rival -> run rival()
    :: else
    fi
}
