/* Hazard pointers. Reader 0 opens guards in its thread's own seat, and reader 1 reuses an owner, both for ever. */

bool protects_twice; /* A guard may go on to protect a second object in a cell. */
bool renews;         /* Each seat may once give its first hazard a new place. */
bool remembers;      /* The guard's seat has a usual object, which a flag protects. */
bool borrows;        /* The guard's seat is a loan, as a virtual thread's is, and so is scanned only while it is lent. */
bool recycles;       /* The writer may link a disposed object again. */

/* Twins. */
bool no_publish_fence;
bool renews_empty;
bool usual_changes_while_held;
bool no_clock_check;
bool clock_before_hazard;
bool no_validation;
bool opaque_clear;
bool ignores_readers_gone;
bool refusal_clears_first;

#define FIRST_PLACE(seat) (FIRST(seat) + renewed[seat] * (RENEWED(0) - FIRST(0)))
#define IS_OWNER(seat) (seat == 1)
#define IS_READING(seat) (IS_OWNER(seat) -> memory[FIRST_PLACE(seat)] != NONE : memory[DEPTH(seat)] != 0)
#define ANNOUNCES_WITHOUT_FENCE(seat) true

#include "clock.pml"

inline snapshot() {
    if
    :: borrows -> step; members = 2 | IS_READING(0)
    :: else -> members = 3
    fi
}

#define USUAL_HELD FLAG

byte usual;
bool renewed[READERS];

inline clear(where) { store(me, where, NONE, !opaque_clear) }

inline clearFirst() { clear(FIRST_PLACE(me)) }

inline publish(place, what) { step; setVolatileUnless(asymmetric || no_publish_fence, me, place, what) }

/* The old place is left as it was, for any scan that has loaded it. The usual object may change at any miss. */
inline renewIfDue(what) {
    if
    :: renews && !renewed[me] -> step; fence(me); memory[RENEWED(me)] = (renews_empty -> NONE : what); renewed[me] = true
    :: remembers && !IS_OWNER(me) -> step; fence(me); usual = what
    :: skip
    fi
}

inline addHazardsTo(set) {
    if
    :: remembers && !IS_OWNER(seat) ->
        step; seen = memory[USUAL_HELD];
        step; set = set | (1 << seen * usual)
    :: else
    fi;
    seen = FIRST(seat);
    if
    :: renews -> step; seen = FIRST_PLACE(seat)
    :: else
    fi;
    step; set = set | (1 << memory[seen]);
    seen = 0;
    if
    :: protects_twice && !IS_OWNER(seat) -> step; set = set | (1 << memory[CELL(seat)])
    :: else
    fi
}

inline confirmHazard() {
    if
    :: asymmetric && !no_clock_check -> step; isBehind = IS_BEHIND
    :: else
    fi;
    if
    :: isBehind -> catchUp()
    :: else
    fi;
    if
    :: isBehind || !asymmetric -> loadIfCloses(refused, IS_CLOSING)
    :: else
    fi;
    isBehind = false;
    if
    :: refused && !IS_OWNER(me) -> step; refused = memory[READERS_GONE] && !ignores_readers_gone
    :: else
    fi;
    if
    :: refused && (IS_OWNER(me) || refusal_clears_first) -> step; clearFirst()
    :: else
    fi
}

/* Leaves the protected object in "result", or NONE if the domain refused. */
inline protect(isFirst, hazard, result) {
    do
    :: step; result = memory[POINTER];
       if
       :: isFirst || usual_changes_while_held -> renewIfDue(result)
       :: else
       fi;
       if
       :: clock_before_hazard -> confirmHazard(); step; setRelease(me, hazard, result) /* No compiler barrier. */
       :: else -> publish(hazard, result); confirmHazard()
       fi;
       if
       :: refused -> result = NONE; break
       :: else
       fi;
       step;
       if
       :: no_validation || memory[POINTER] == result -> admit(); beginUse(result); break
       :: else -> result = NONE
       fi
    od
}

/* One try at the usual object, and otherwise the first place. */
inline keepFirst(result) {
    if
    :: remembers -> step; result = memory[POINTER]
    :: else
    fi;
    if
    :: result != NONE && result == usual ->
        publish(USUAL_HELD, true);
        confirmHazard();
        step; isUsual = !refused && memory[POINTER] == result;
        if
        :: isUsual -> admit(); beginUse(result)
        :: else -> clear(USUAL_HELD)
        fi
    :: else
    fi;
    if
    :: isUsual
    :: else -> result = NONE; protect(true, FIRST_PLACE(me), result)
    fi
}

/* Only close reads the depth in a thread's own seat, so other searches leave it out. */
inline setDepth(depth) {
    if
    :: closes || borrows -> step; store(me, DEPTH(me), depth, depth == 0)
    :: else
    fi
}

/* Entering a thread's own seat has no fence, so close need not wait for that guard until it protects something. */
proctype guard(byte me) {
    byte epoch, first, second;
    bool refused, isBehind, isUsual;
    atomic {
        do
        :: if
           :: borrows -> borrow()
           :: else -> setDepth(1)
           fi;
           refuseIfClosing();
           if
           :: !refused && borrows && closes -> admit()
           :: else
           fi;
           if
           :: refused -> break
           :: else
           fi;
           keepFirst(first);
           if
           :: protects_twice ->
               refused = false;
               protect(false, CELL(me), second);
               step; endUse(me, second);
               clear(CELL(me))
           :: skip
           fi;
           refused = false;
           step; endUse(me, first);
           inside[me] = false;
           if
           :: isUsual -> isUsual = false; clear(USUAL_HELD)
           :: else -> clearFirst()
           fi;
           setDepth(0)
        od
    }
}

proctype owner(byte me) {
    byte epoch, object;
    bool refused, isBehind;
    atomic {
        do
        :: protect(true, FIRST_PLACE(me), object);
           if
           :: refused -> break
           :: else
           fi;
           if
           :: renews -> renewIfDue(object); publish(FIRST_PLACE(me), object) /* It sets the same object again. */
           :: skip
           fi;
           step; endUse(me, object);
           inside[me] = false;
           if
           :: clearFirst()
           :: skip /* The next read overwrites the hazard. */
           fi
        od
    }
}

inline pass() {
    stepIfRival(); target = LOAD_OWN(WRITER, CLOCK);
    target = target & ~CLOSING;
    /* The guard has read, is behind, and will be believed on an earlier pass's barrier. */
    assert(!(witness_skip && memory[EPOCH(0)] > 0 && memory[EPOCH(0)] < MIN(target, lastHeavyBarrier)));
    snapshot();
    dispelDoubt(target);
    target = 0;
    for (seat : 0 .. READERS - 1) {
        if
        :: IS_MEMBER(seat) -> addHazardsTo(hazards)
        :: else
        fi
    }
    members = 0;
    seat = 0;
    d_step {
        for (at : 1 .. OBJECTS) {
            if
            :: stamp[at] > 0 && !((hazards >> at) & 1) -> dispose(at); stamp[at] = 0
            :: else
            fi
        }
        hazards = 0
    }
}

/* It goes on retiring until closing has finished, as a disposer may. */
proctype reclaimer() {
    byte current = 1, replaced, target, members, begun, seat, seen, hazards;
    bool found, closing;
    atomic {
        do
        :: replaced < rounds && !closed ->
            replaced++;
            if
            :: replaceWith(replaced + 1)
            :: recycles && disposed[1] -> disposed[1] = false; replaceWith(1)
            fi
        :: !DRAINED -> pass()
        :: closes && !closing -> closing = true; raiseClosingBit(seen); seen = 0
        :: closing && !closed -> isFinished()
        od
    }
}

init {
    atomic {
        READ_OPTION(protects_twice);
        READ_OPTION(remembers);
        READ_OPTION(renews);
        READ_OPTION(renews_empty);
        READ_OPTION(usual_changes_while_held);
        READ_OPTION(borrows);
        READ_OPTION(recycles);
        READ_OPTION(no_publish_fence);
        READ_OPTION(no_clock_check);
        READ_OPTION(clock_before_hazard);
        READ_OPTION(no_validation);
        READ_OPTION(opaque_clear);
        READ_OPTION(ignores_readers_gone);
        READ_OPTION(refusal_clears_first);
        startClock();
        run reclaimer();
        run guard(0);
        !alone -> run owner(1)
    }
}
