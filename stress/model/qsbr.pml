/* Readers that go online, read, pass quiescent states and go offline, in any order and for ever: QsbrSeat. */

/* Twins. */
bool no_online_fence;
bool opaque_quiescent_state;

#define READING(seat) DEPTH(seat)
#define IS_READING(seat) (memory[READING(seat)] != 0)
#define ANNOUNCES_WITHOUT_FENCE(seat) false
#define HAS_LAST_VALUE false

#include "clock.pml"

inline snapshot() { members = 3 }

#include "grace.pml"

inline stopIfClosing() {
    loadIfCloses(closing, IS_CLOSING);
    if
    :: closing -> closing = false; step; exit()
    :: else
    fi
}

inline goOnline() {
    step; setVolatileUnless(no_online_fence, me, READING(me), 1);
    catchUpWithoutFence();
    stopIfClosing()
}

inline quiescentState() {
    step;
    if
    :: !IS_BEHIND
    :: else ->
        step; epoch = CLOCK_EPOCH;
        step; store(me, EPOCH(me), epoch, !opaque_quiescent_state);
        stopIfClosing()
    fi
}

inline section() {
    loadIfCloses(closing, IS_CLOSING);
    if
    :: closing -> closing = false; step
    :: else ->
        admit();
        step; object = memory[POINTER];
        beginUse(object);
        step; endUse(me, object);
        inside[me] = false
    fi
}

proctype reader(byte me) {
    byte epoch, object;
    bool closing;
    atomic {
        do
        :: goOnline();
           do
           :: skip; section()
           :: quiescentState()
           :: step; exit(); break
           od
        od
    }
}

init {
    atomic {
        READ_OPTION(no_online_fence);
        READ_OPTION(opaque_quiescent_state);
        startReclaimer();
        run reader(0);
        !alone -> run reader(1)
    }
}
