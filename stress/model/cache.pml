/*
 * ResourceCache: two readers of two keys under a cap, a thread that invalidates or evicts, and the background that closes.
 *
 * Each update of a cell's word is one step, as cell.pml justifies. All else is under the lock, so there are no store
 * buffers here. What is modelled is how the lock-free hit and release interleave with the moves, and who wakes whom.
 */

#define READ_OPTION(name) c_code { now.name = getenv(#name) ? atoi(getenv(#name)) : 0; }

byte cap;
byte rounds;     /* Reads by the first reader. The second makes one. */
bool two_keys;   /* Whether the second reader has a key of its own. */

/* Twins. */
bool hit_ignores_unlink;
bool evicts_in_use;
bool never_watches;
bool watches_without_looking;
bool load_ignores_invalidation;
bool joins_invalidated_load;
bool ignores_old_value;
bool no_take_back;
bool witness_taken_back;

#define KEYS 2
#define ENTRIES 5 /* Entry 0 stands for none. */

mtype = { CACHED, WANTED, EVICTED, STALE, CLOSING, CLOSED, BEHIND_OLD, IN_LINE, READY };

/* Entries, and their cells. */
mtype state[ENTRIES];
byte keyOf[ENTRIES];
byte holds[ENTRIES];
bool linked[ENTRIES];
bool watched[ENTRIES];
byte lastEntry;

/* The policy and the slots. A load's callers are a set of bits. */
byte cached[KEYS];
byte evicted[KEYS];
byte old[KEYS];
mtype nextLoad[KEYS];
byte nextCallers[KEYS];
byte running[KEYS];
byte runningCallers[KEYS];
bool invalidated[KEYS];
byte given[2];
byte taken;
byte closing;
bool locked;

/* Ghosts. */
byte users[ENTRIES];
bool disposed[ENTRIES];
byte openOf[KEYS];
byte staleUpTo[KEYS]; /* The last load that had begun when an invalidation was made. */
byte finished;
bool mistaken;
bool memory; /* That nothing is left waiting, or open and forgotten. */
bool witness;

#define READABLE(k) (cached[k] -> cached[k] : evicted[k])
#define LACKING ((nextLoad[0] == IN_LINE) + (nextLoad[1] == IN_LINE) > cap - taken + closing)

inline lock() {
    !locked -> locked = true
}

inline depart(e) {
    linked[e] = false;
    watched[e] = false;
    cached[keyOf[e]] = 0;
    evicted[keyOf[e]] = 0;
    old[keyOf[e]] = e;
    if
    :: holds[e] > 0 -> state[e] = STALE
    :: else -> state[e] = CLOSING; closing++
    fi
}

/* Entry.unlinkOrWatch. A release may come between its two looks. */
inline unlinkOrWatch(e, otherwise) {
    do
    :: atomic { holds[e] == 0 || evicts_in_use -> depart(e); break }
    :: holds[e] > 0 && !evicts_in_use ->
        atomic {
            watched[e] = !never_watches;
            if
            :: holds[e] == 0 && !watches_without_looking
            :: else ->
                state[e] = otherwise;
                if
                :: otherwise == EVICTED -> cached[keyOf[e]] = 0; evicted[keyOf[e]] = e
                :: else
                fi;
                break
            fi
        }
    od
}

inline lineUpAndGrant(k) {
    if
    :: nextLoad[k] == BEHIND_OLD && !running[k] && (!old[k] || ignores_old_value) -> nextLoad[k] = IN_LINE
    :: else
    fi;
    if
    :: nextLoad[k] == IN_LINE && taken < cap -> taken++; nextLoad[k] = READY
    :: else
    fi
}

/* TableLock.unlock, with Table.advance. */
inline unlock() {
    atomic { lineUpAndGrant(0); lineUpAndGrant(1); victim = 0 }
    do
    :: atomic { LACKING && state[cached[0]] == CACHED -> victim = cached[0] }; unlinkOrWatch(victim, WANTED)
    :: atomic { LACKING && state[cached[1]] == CACHED -> victim = cached[1] }; unlinkOrWatch(victim, WANTED)
    :: atomic {
           !LACKING || (state[cached[0]] != CACHED && state[cached[1]] != CACHED) -> victim = 0; locked = false; break
       }
    od
}

/* Cell.release, and then Table.onIdle or Table.onLastRelease. */
inline release(e) {
    atomic { holds[e]--; last = holds[e] == 0 && (watched[e] || !linked[e]); wasLinked = linked[e] }
    if
    :: last ->
        atomic { lock() }
        if
        :: !wasLinked && state[e] == STALE -> atomic { state[e] = CLOSING; closing++ }
        :: wasLinked && state[e] == EVICTED -> unlinkOrWatch(e, EVICTED)
        :: wasLinked && state[e] == WANTED && LACKING -> unlinkOrWatch(e, WANTED)
        :: wasLinked && state[e] == WANTED && !LACKING -> atomic { watched[e] = false; state[e] = CACHED }
        :: else
        fi;
        unlock()
    :: else
    fi
}

inline cache(e) {
    cached[keyOf[e]] = e;
    watched[e] = LACKING;
    state[e] = (LACKING -> WANTED : CACHED)
}

proctype reader(byte me; byte key; byte left) {
    byte entry, victim, staleBefore;
    bool last, wasLinked, held;
    do
    :: left == 0 -> break
    :: left > 0 ->
        atomic { left--; staleBefore = staleUpTo[key]; entry = cached[key] }
        atomic { held = entry && (linked[entry] || hit_ignores_unlink); holds[entry] = holds[entry] + held }
        if
        :: held
        :: else ->
            atomic {
                lock();
                entry = (no_take_back -> cached[key] : READABLE(key));
                if
                :: entry -> holds[entry]++
                :: !entry && running[key] && (!invalidated[key] || joins_invalidated_load) ->
                    runningCallers[key] = runningCallers[key] | (1 << me)
                :: else ->
                    /* No miss may wait for a value that is in use and not stale. */
                    mistaken = evicted[key] || (old[key] > staleUpTo[key] && holds[old[key]]);
                    assert(!mistaken);
                    nextCallers[key] = nextCallers[key] | (1 << me);
                    nextLoad[key] = (nextLoad[key] -> nextLoad[key] : BEHIND_OLD)
                fi
            }
            unlock();
            if
            :: entry ->
                atomic {
                    lock();
                    if
                    :: state[entry] == EVICTED ->
                        evicted[key] = 0; cache(entry); witness = witness_taken_back; assert(!witness)
                    :: else
                    fi
                }
                unlock()
            :: atomic { !entry && given[me] -> entry = given[me]; given[me] = 0 }
            :: atomic {
                   /* Loads.begin, and the loader. */
                   !entry && !locked && nextLoad[key] == READY && (nextCallers[key] & (1 << me)) ->
                   lastEntry++; entry = lastEntry; keyOf[entry] = key;
                   running[key] = entry; runningCallers[key] = nextCallers[key]; invalidated[key] = false;
                   nextLoad[key] = 0; nextCallers[key] = 0;
                   openOf[key]++;
                   mistaken = openOf[key] > 1 || openOf[0] + openOf[1] > cap;
                   assert(!mistaken)
               }
               atomic {
                   /* Loads.publish. */
                   lock();
                   holds[entry] = 1 + (runningCallers[key] == 3);
                   given[1 - me] = (runningCallers[key] == 3 -> entry : given[1 - me]);
                   linked[entry] = true;
                   running[key] = 0; runningCallers[key] = 0;
                   if
                   :: invalidated[key] && !load_ignores_invalidation -> depart(entry)
                   :: else -> cache(entry)
                   fi
               }
               unlock()
            fi
        fi;
        atomic { assert(!(disposed[entry])); mistaken = entry <= staleBefore; assert(!mistaken); users[entry]++ }
        users[entry]--;
        release(entry);
        atomic { entry = 0; staleBefore = 0; last = false; wasLinked = false; held = false }
    od;
    finished++
}

/* Invalidates key 0, or evicts it as for size, twice in any mix. */
proctype remover() {
    byte left = 2, entry, victim;
    do
    :: left == 0 -> break
    :: atomic {
           left > 0 && !locked -> left--; locked = true;
           entry = READABLE(0);
           if
           :: entry -> depart(entry)
           :: else
           fi;
           invalidated[0] = running[0] != 0;
           staleUpTo[0] = lastEntry;
           entry = 0
       }
       unlock()
    :: atomic { left > 0 && !locked && cached[0] -> left--; locked = true; entry = cached[0] }
       unlinkOrWatch(entry, EVICTED);
       entry = 0;
       unlock()
    od
}

/* The domain's background, and Table.onClosed. */
proctype closer() {
    byte entry, victim;
    do
    :: atomic {
           if
           :: state[old[0]] == CLOSING -> entry = old[0]
           :: state[old[1]] == CLOSING -> entry = old[1]
           fi;
           assert(users[entry] == 0);
           disposed[entry] = true;
           openOf[keyOf[entry]]--
       }
       atomic { lock(); state[entry] = CLOSED; old[keyOf[entry]] = 0; closing--; taken--; entry = 0 }
       unlock()
    od
}

/* Nobody here wakes by itself, so a lost wake-up leaves a reader waiting, or an evicted value open. */
init {
    atomic {
        READ_OPTION(cap);
        READ_OPTION(rounds);
        READ_OPTION(two_keys);
        READ_OPTION(hit_ignores_unlink);
        READ_OPTION(evicts_in_use);
        READ_OPTION(never_watches);
        READ_OPTION(watches_without_looking);
        READ_OPTION(load_ignores_invalidation);
        READ_OPTION(joins_invalidated_load);
        READ_OPTION(ignores_old_value);
        READ_OPTION(no_take_back);
        READ_OPTION(witness_taken_back);
        run reader(0, 0, rounds);
        run reader(1, two_keys, 1);
        run remover();
        run closer()
    }
    timeout -> memory = finished == 2 && !evicted[0] && !old[0] && !old[1]; assert(memory)
}
