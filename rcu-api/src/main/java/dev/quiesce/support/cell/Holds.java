package dev.quiesce.support.cell;

import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The library's one count of holders: a state word with everything that keeps one value open. A {@link Cell} uses all of
 * it, and the swapper, the snapshot store and the life lock use parts. It is also the value's entry in its domain's lists,
 * so that handing it over needs no memory.
 *
 * <h2>States</h2>
 *
 * The word has a count of holds and four flags. Two of the flags give the state:
 *
 * <pre>
 * State     Word                Means                                      Next, and by whom
 * linked    LINKED + count      published; anybody may take a hold         guarded, by the one unlink that wins
 * guarded   GUARDED + count     unlinked; guards may still be reading it   held or ended, after the last guard
 * held      count               only counted holds are left                ended, by the last release
 * ended     0                   whoever wrote the 0 has it disposed        none
 * </pre>
 *
 * Guards never touch the word. {@code LINKED}, and then {@code GUARDED}, is one hold that stands for all of them. The
 * other two flags are set only while it is linked. {@code WATCHED} asks for a report when the count falls to zero.
 * {@code STRIPED} says that part of the count is in {@link Stripes}.
 *
 * <h2>Stripes</h2>
 *
 * Holders that keep colliding on the word spread the count over stripes, as {@code LongAdder} does. Whoever needs the
 * exact count folds them back, as Linux's {@code percpu_ref} does: it seals each stripe, and then adds their sum to the
 * word and clears {@code STRIPED} in one update. An update that finds its stripe sealed goes to the word. So each update
 * is counted once, and no holder ever waits for a fold.
 *
 * <h2>Why nothing ends early</h2>
 *
 * While {@code STRIPED} is set, the word's own count means nothing, and may be zero or negative. But the flag keeps the
 * word from being 0. Without the flag the count is exact, so the word is 0 only with no hold and no guard. It stays 0,
 * since a new hold needs either {@code LINKED} or a word that is not 0.
 *
 * <h2>Why it ends</h2>
 *
 * Stripes never outlast an unlink. The unlinker folds those that it sees, and a thread that installs them looks at the
 * word afterwards, and folds them itself if it is too late. After that, every release reaches the word. A fold never
 * writes the 0, because the folding thread has a hold, or the flag {@code LINKED} or {@code GUARDED}.
 *
 * <p>A container that uses {@link #tryUnlinkIfIdle} or {@link #watch} must keep those and {@link #tryUnlink} from
 * overlapping. Everything else is lock-free. {@code stress/model/cell.pml} is a model of this class.
 */
public abstract class Holds extends Retired {
    private static final VarHandle WORD = Handles.field(MethodHandles.lookup(), "word", long.class);
    private static final VarHandle STRIPES = Handles.field(MethodHandles.lookup(), "stripes", long[].class);

    private static final long LINKED = 1;
    private static final long GUARDED = 2;
    private static final long STRIPED = 4;
    private static final long WATCHED = 8;
    private static final int COUNT_SHIFT = 4;
    private static final long ONE = 1 << COUNT_SHIFT;

    /** What {@link #drop} returns to the caller that must have the value disposed. */
    protected static final long ENDED = 0;

    /** What {@link #drop} returns to the caller that left a watched value with no hold. */
    protected static final long IDLE = LINKED | WATCHED;

    /** Two collisions within 2^20 ns, about a millisecond, are contention. Rarer ones are not worth the memory. */
    private static final int COLLISION_WINDOW_SHIFT = 20;

    static {
        // The first use of a VarHandle or a class needs memory and a deep stack, which a release may not have.
        Holds rehearsal = new Holds() {};
        rehearsal.spread();
        rehearsal.tryHold();
        rehearsal.tryUnlink();
        new Holds(1) {}.tryDropOnlyHold();
    }

    private volatile long word;
    private volatile long @Nullable [] stripes;

    /** The window of the last collision. Plain: a lost update only puts off the stripes. */
    private int collidedIn;

    /** Creates one that is linked, and has no hold. */
    @SuppressWarnings("this-escape") // The handle only stores to the field.
    protected Holds() {
        WORD.set(this, LINKED); // Plain, because the container publishes this.
    }

    /** Creates one that begins in the held state, with so many holds: a plain count, which is never spread. */
    @SuppressWarnings("this-escape") // As above.
    protected Holds(int holds) {
        WORD.set(this, holds * ONE);
    }

    /** Takes a hold, unless this has been unlinked. */
    protected final boolean tryHold() {
        long seen = word;
        if ((seen & (LINKED | STRIPED)) == LINKED) {
            // Pairs with tryUnlink: either it finds this hold in the word, or we find the cell unlinked.
            return compareAndSet(seen, seen + ONE) || holdAfterCollision();
        }
        long[] spread = stripes;
        return (seen & LINKED) != 0 && ((spread != null && Stripes.tryAdd(spread, 1)) || tryHoldWhile(LINKED));
    }

    /** Takes a hold, linked or not, unless this has ended. */
    protected final boolean tryHoldUnlessEnded() {
        return tryHoldWhile(~0L);
    }

    private boolean tryHoldWhile(long anyOf) {
        for (long seen = word; (seen & anyOf) != 0; seen = word) {
            if (compareAndSet(seen, seen + ONE)) { // As in tryHold.
                return true;
            }
        }
        return false;
    }

    private boolean holdAfterCollision() {
        if (!tryHoldWhile(LINKED)) {
            return false;
        }
        int window = (int) (System.nanoTime() >> COLLISION_WINDOW_SHIFT);
        if (window == collidedIn) {
            spread();
        }
        collidedIn = window;
        return true;
    }

    /** Spreads the count over stripes, if it is linked and not watched, and the heap has room. The caller has a hold. */
    protected final void spread() {
        long[] created = null;
        for (long seen = word; (seen & (LINKED | STRIPED | WATCHED)) == LINKED; seen = word) {
            try {
                created = created != null ? created : Stripes.create();
            } catch (OutOfMemoryError full) {
                return;
            }
            if (compareAndSet(seen, seen | STRIPED)) {
                // Pairs with the fold in tryUnlink and watch: either it sees these stripes, or we see its flag.
                stripes = created;
                if ((word & (LINKED | WATCHED)) != LINKED) {
                    fold();
                }
                return;
            }
        }
    }

    private void fold() {
        long[] taken = stripes == null ? null : (long[]) STRIPES.getAndSet(this, (long[]) null);
        if (taken != null) {
            add(Stripes.seal(taken) * ONE - STRIPED);
        }
    }

    /** Gives back a hold. Returns {@link #ENDED}, {@link #IDLE}, or something else if there is nothing more to do. */
    protected final long drop() {
        long[] spread = stripes;
        return spread != null && Stripes.tryAdd(spread, -1) ? STRIPED : add(-ONE);
    }

    /** Gives back the only hold with no atomic update, or returns false. Nobody must be able to take one meanwhile. */
    protected final boolean tryDropOnlyHold() {
        if (word != ONE) { // Pairs with the other holders' releases, as the update in add does.
            return false;
        }
        WORD.setRelease(this, ENDED);
        return true;
    }

    /** Moves from linked to guarded. Returns false if that has been done. */
    protected final boolean tryUnlink() {
        for (long seen = word; (seen & LINKED) != 0; seen = word) {
            if (compareAndSet(seen, (seen & ~(LINKED | WATCHED)) | GUARDED)) { // Pairs with tryHold and spread.
                fold();
                return true;
            }
        }
        return false;
    }

    /** As {@link #tryUnlink}, only if there is no hold. If it returns false, it has refused no hold meanwhile. */
    protected final boolean tryUnlinkIfIdle() {
        if (holdCount() > 0) {
            return false; // A busy value keeps its stripes.
        }
        fold();
        for (long seen = word; (seen & ~WATCHED) == LINKED; seen = word) {
            if (compareAndSet(seen, GUARDED)) { // Pairs with tryHold.
                return true;
            }
        }
        return false;
    }

    /** Leaves the guarded state, once no guard can be reading. Returns true if that ended it. */
    protected final boolean dropGuards() {
        return add(-GUARDED) == ENDED;
    }

    /** Gives back every hold of an unlinked value whose holders are all gone. Returns true if that ended it. */
    protected final boolean dropAll() {
        return add(-(word & -ONE)) == ENDED;
    }

    /** Has {@link #drop} report {@link #IDLE} from now on, while it is linked. Returns whether it is idle already. */
    protected final boolean watch() {
        for (long seen = word; (seen & (LINKED | WATCHED)) == LINKED; seen = word) {
            compareAndSet(seen, seen | WATCHED); // Pairs with drop: either it sees this, or we see its release below.
        }
        fold();
        return word == IDLE;
    }

    /** Undoes {@link #watch}. */
    protected final void unwatch() {
        for (long seen = word; (seen & WATCHED) != 0; seen = word) {
            compareAndSet(seen, seen & ~WATCHED);
        }
    }

    /** Returns whether it still takes new holds. */
    public final boolean isLinked() {
        return (word & LINKED) != 0;
    }

    /** Returns whether nothing keeps it open any longer. Its disposal may be yet to come. */
    public final boolean hasEnded() {
        return word == ENDED;
    }

    /** Returns the number of holds, which is an estimate while they are spread and changing. */
    public final long holdCount() {
        long[] spread = stripes;
        return Math.max(0, (word >> COUNT_SHIFT) + (spread == null ? 0 : Stripes.estimate(spread)));
    }

    /** Returns whether it may have a hold. False is exact, and final once it is unlinked. */
    protected final boolean isHeld() {
        return (word & ~(LINKED | GUARDED | WATCHED)) != 0;
    }

    private boolean compareAndSet(long expected, long next) {
        return WORD.compareAndSet(this, expected, next);
    }

    /** Pairs with every other update of the word: all that the holders did happens-before the update that ends it. */
    private long add(long delta) {
        return (long) WORD.getAndAdd(this, delta) + delta;
    }
}
