/* The reclaimer of a grace-period domain: GracePeriods, for the readers of epoch.pml or qsbr.pml. */

/* Twins. */
bool doubts_last;
bool last_stamped_early;

/* Doubt.about loads the seat's epoch afresh, and then the last barrier. */
inline doubt() {
    if
    :: asymmetric && ANNOUNCES_WITHOUT_FENCE(seat) ->
        step; word = memory[EPOCH(seat)];
        stepIfRival(); inDoubt = IS_IN_DOUBT(seat, word, target);
        /* A seat that has been read through, is behind, and is believed on an earlier pass's barrier. */
        assert(!(witness_skip && !dispelled && word > 0 && word < target && !inDoubt));
        word = 0
    :: else
    fi
}

inline look() {
    oldestActive = target;
    oldestInDoubt = target;
    for (seat : 0 .. READERS - 1) {
        step; seen = memory[EPOCH(seat)];
        if
        :: !IS_MEMBER(seat) || seen >= oldestActive
        :: else ->
            if
            :: doubts_last -> step; found = IS_READING(seat); doubt()
            :: else -> doubt(); step; found = IS_READING(seat)
            fi;
            if
            :: found -> oldestActive = seen
            :: else -> oldestInDoubt = (inDoubt -> MIN(oldestInDoubt, seen) : oldestInDoubt)
            fi
        fi;
        seen = 0; found = false; inDoubt = false
    }
    seat = 0
}

#define OLDEST_STAMP (stamp[1] > 0 -> stamp[1] : (stamp[2] > 0 -> stamp[2] : (stamp[3] > 0 -> stamp[3] : stamp[4])))

inline pass() {
    stepIfRival(); target = LOAD_OWN(WRITER, CLOCK);
    target = target & ~CLOSING;
    snapshot();
    do
    :: look();
       if
       :: !dispelled && oldestInDoubt < oldestActive && oldestActive >= OLDEST_STAMP ->
           oldestInDoubt = 0;
           dispelDoubt(oldestActive);
           dispelled = true
       :: else -> break
       fi
    od;
    members = 0;
    d_step {
        for (at : 1 .. OBJECTS) {
            if
            :: stamp[at] > 0 && stamp[at] <= MIN(oldestActive, oldestInDoubt) -> dispose(at); stamp[at] = 0
            :: else
            fi
        }
        target = 0; oldestActive = 0; oldestInDoubt = 0; dispelled = false
    }
}

/* Swapper.close: the last value is never unlinked, so its stamp must follow the refusal of new readers. */
inline beginClosingWithLast() {
    if
    :: last_stamped_early -> advance(1, seen); raiseClosingBit(target); target = 0
    :: else -> raiseClosingBit(seen); advance(1, seen)
    fi;
    stamp[current] = seen;
    seen = 0
}

proctype reclaimer() {
    byte current = 1, target, members, begun, seat, seen, word, oldestActive, oldestInDoubt;
    bool dispelled, inDoubt, found, closing;
    atomic {
        do
        :: current <= rounds && !closing -> replaceWith(current + 1)
        :: !DRAINED -> pass()
        :: closes && !closing ->
            closing = true;
            if
            :: raiseClosingBit(seen); seen = 0
            :: HAS_LAST_VALUE -> beginClosingWithLast()
            fi
        :: closing && !closed -> isFinished()
        od
    }
}

inline startReclaimer() {
    startClock();
    READ_OPTION(doubts_last);
    READ_OPTION(last_stamped_early);
    run reclaimer()
}
