/*
 * Handshake mode: Exemption, and the FENCED bit of ReaderSeat. A reader may earn at any fenced read, which covers every
 * count of reads and every length of ban.
 */

#define FENCED 128
#define FIRST_WORD (handshake * FENCED)
#define IS_FENCED(word) ((word & FENCED) != 0)

/* Twins. */
bool earns_without_fence;
bool fenced_word_matches;
bool witness_earned_again;

byte sampledAt[READERS] = 1;
bool revoked[READERS];

/* Leaves FENCED or 0 in "epoch". */
inline mustFence(seat) {
    step;
    if
    :: IS_FENCED(epoch) -> epoch = FENCED
    :: IS_FENCED(epoch) ->
        assert(!(witness_earned_again && revoked[seat] && sampledAt[seat] > 1));
        revoked[seat] = false;
        earning = earns_without_fence;
        epoch = 0
    :: else -> epoch = revoked[seat] * FENCED
    fi
}

#define IS_BEHIND (memory[CLOCK] != (fenced_word_matches -> (epoch & ~FENCED) : epoch))

/* Fences.sample: one thread passes through a full fence. */
inline sample(thread) { step; fence(thread) }

inline startExemptions() {
    READ_OPTION(earns_without_fence);
    READ_OPTION(fenced_word_matches);
    READ_OPTION(witness_earned_again);
    memory[EPOCH(0)] = FIRST_WORD;
    memory[EPOCH(1)] = FIRST_WORD
}
