/*
 * Handshake mode: two threads take turns with the seat of a HazptrOwner, and so with its Exemption. One thread unlinks
 * and another scans, so the clock can move between any two steps of a scan.
 */

#include "memory.pml"
#include "exemption.pml"

/* Twins. */
bool begun_after_lookup;
bool keeps_exemption;
bool samples_first_owner;

#define SEAT 0
#define TAKEN DEPTH(0)
#define OWNER DEPTH(1) /* A thread's number plus one, or NONE. */
#define HAZARD FIRST(SEAT)

byte stamp[OBJECTS + 1];

/* Each thread has one turn, in which it reads any number of times. */
proctype owner(byte me) {
    byte epoch, object;
    bool earning;
    atomic {
        step; memory[TAKEN] == me;
        epoch = memory[EPOCH(SEAT)];
        setOpaque(me, OWNER, me + 1);
        do
        :: step; object = memory[POINTER];
           setRelease(me, HAZARD, object);
           step;
           if
           :: IS_BEHIND ->
               mustFence(SEAT);
               step; epoch = epoch | memory[CLOCK];
               step; setVolatileUnless(false, me, EPOCH(SEAT), epoch)
           :: else
           fi;
           step;
           if
           :: memory[POINTER] == object -> beginUse(object); step; endUse(me, object)
           :: else -> object = NONE
           fi
        :: step; setRelease(me, HAZARD, NONE)
        :: break
        od;
        step; setRelease(me, HAZARD, NONE);
        setRelease(me, EPOCH(SEAT), epoch | !keeps_exemption * FENCED);
        epoch = 0;
        step; setOpaque(me, OWNER, NONE);
        setRelease(me, TAKEN, me + 1)
    }
}

proctype writer() {
    byte old;
    atomic {
        for (old : 1 .. rounds) {
            step; memory[POINTER] = old + 1;
            step; memory[CLOCK]++;
            stamp[old] = memory[CLOCK]
        }
    }
}

proctype scanner() {
    byte target, word, reader, begun;
    atomic {
        do
        :: step; target = memory[CLOCK];
           step; word = memory[EPOCH(SEAT)];
           if
           :: word < target && word >= sampledAt[SEAT] -> word = 0; step; reader = memory[OWNER]
           :: else -> word = 0
           fi;
           if
           :: reader != NONE ->
               step; begun = (begun_after_lookup -> memory[CLOCK] : target);
               revoked[SEAT] = true;
               reader = (samples_first_owner -> 0 : reader - 1);
               sample(reader);
               sampledAt[SEAT] = begun;
               reader = NONE;
               begun = 0
           :: else
           fi;
           step;
           d_step {
               for (at : 1 .. OBJECTS) {
                   if
                   :: stamp[at] > 0 && stamp[at] <= target && memory[HAZARD] != at -> dispose(at); stamp[at] = 0
                   :: else
                   fi
               }
               target = 0
           }
        od
    }
}

init {
    atomic {
        READ_OPTION(begun_after_lookup);
        READ_OPTION(keeps_exemption);
        READ_OPTION(samples_first_owner);
        startMemory();
        startExemptions();
        memory[CLOCK] = 1;
        run writer();
        run scanner();
        run owner(0);
        run owner(1)
    }
}
