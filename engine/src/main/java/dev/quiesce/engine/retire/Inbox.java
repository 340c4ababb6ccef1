package dev.quiesce.engine.retire;

import dev.quiesce.engine.dispose.RetiredList;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Threads;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Where retired entries land until a pass takes them: a few lock-free stacks, picked by thread id. They belong to the
 * domain and not to threads, so nothing waits in the batch of a thread that is idle or dead.
 *
 * <p>A push is one compare-and-set, which either happens or does not. A stack is taken whole and never used again: the
 * next push makes another. So reused entries cause no ABA, each entry can carry the stack's height, and the stack is young,
 * which spares the push the fence in G1's write barrier.
 *
 * <p>Any thread may push. The other methods that change the inbox need the backlog's lock.
 */
final class Inbox {
    static final long REFUSED = -1;

    /** The stacks' weights are summed only after this much more, since summing reads other threads' cache lines. */
    private static final int SUM_EVERY = 64;

    private static final int MAX_STRIPES = 64;

    /** The top of a stack that a pass has taken. */
    private static final Retired TAKEN = new Retired(null);

    /** A stripe that takes no more entries. */
    private static final Stack SEALED = new Stack(0, TAKEN, 0);

    private final AtomicReferenceArray<Stack> stripes;
    private final int mask;

    /** The stack of {@link #pushLate}, which is never sealed and needs no memory. */
    private final AtomicReference<@Nullable Retired> late = new AtomicReference<>();

    /** The stack of {@link #pushSafe}, whose entries need no grace period. It is like {@link #late} otherwise. */
    private final AtomicReference<@Nullable Retired> safe = new AtomicReference<>();

    /** The entries that no stripe counts: late and safe ones, and those of sealed stripes. */
    private final AtomicLong countedApart = new AtomicLong();

    private final AtomicLong bypassed = new AtomicLong();

    /** A small threshold gets one stripe, which keeps the count exact. */
    Inbox(int threshold) {
        int wanted = Math.min(2 * Runtime.getRuntime().availableProcessors(), threshold / (4 * SUM_EVERY));
        Stack[] empty = new Stack[Integer.highestOneBit(Math.max(1, Math.min(wanted, MAX_STRIPES)))];
        Arrays.fill(empty, new Stack(0, TAKEN, 0));
        stripes = new AtomicReferenceArray<>(empty);
        mask = empty.length - 1;
    }

    /**
     * Adds an entry, or throws and does not.
     *
     * @param weight what it counts for against the threshold
     * @return a low estimate of the weight that is here, or {@link #REFUSED} if the inbox is sealed
     */
    long push(Retired entry, int weight) {
        int stripe = (int) Threads.id(Thread.currentThread()) & mask;
        while (true) {
            Stack stack = stripes.get(stripe);
            Retired below = stack.top;
            if (below != TAKEN) {
                if (stack.push(entry, below)) {
                    long here = stack.weight + weight;
                    stack.weight = here;
                    return mask != 0 && here % SUM_EVERY < weight ? weight() : here;
                }
            } else if (stack == SEALED) {
                return REFUSED;
            } else if (pushFirst(stripe, stack, entry, weight)) {
                return weight;
            }
        }
    }

    private boolean pushFirst(int stripe, Stack taken, Retired entry, int weight) {
        entry.next = null;
        entry.stamp = 1;
        return stripes.compareAndSet(stripe, taken, new Stack(taken.total(), entry, weight)); // As in Stack.push.
    }

    /** Adds an entry, even if the inbox is sealed or the heap full. If closing may finish first, the caller sees to a pass. */
    void pushLate(Retired entry) {
        pushApart(late, entry);
    }

    /** As {@link #pushLate}, for an entry that no reader can reach. */
    void pushSafe(Retired entry) {
        pushApart(safe, entry);
    }

    private void pushApart(AtomicReference<@Nullable Retired> stack, Retired entry) {
        countedApart.incrementAndGet();
        do {
            entry.next = stack.get();
        } while (!stack.compareAndSet(entry.next, entry)); // As in Stack.push.
    }

    /** Counts an entry that was retired without coming here. Calls must not overlap. */
    void countBypass() {
        bypassed.setRelease(bypassed.getPlain() + 1); // Pairs with total(), which only needs it to be whole.
    }

    /** Moves everything to {@code waiting}, stamped with an epoch that begins after each entry's unlink. */
    void drainTo(RetiredList waiting, EpochClock clock) {
        for (int stripe = 0; stripe <= mask; stripe++) {
            stripes.get(stripe).drainTo(waiting, clock);
        }
        drainApart(late, waiting, clock);
    }

    /** Moves the entries of {@link #pushSafe} to {@code target}. Their stamp serves only to order them with barriers. */
    void drainSafeTo(RetiredList target, EpochClock clock) {
        drainApart(safe, target, clock);
    }

    private static void drainApart(AtomicReference<@Nullable Retired> stack, RetiredList target, EpochClock clock) {
        Retired top = stack.get() == null ? null : stack.getAndSet(null);
        if (top != null) {
            target.addStack(top, clock.advance(), System.nanoTime());
        }
    }

    boolean hasSafe() {
        return safe.get() != null;
    }

    /** Refuses every later push, and drains the stripes of each that was not refused. */
    void seal(RetiredList waiting, EpochClock clock) {
        for (int stripe = 0; stripe <= mask; stripe++) {
            Stack last = stripes.getAndSet(stripe, SEALED);
            last.drainTo(waiting, clock);
            countedApart.addAndGet(last.total());
        }
    }

    boolean isEmpty() {
        for (int stripe = 0; stripe <= mask; stripe++) {
            if (stripes.get(stripe).top != TAKEN) {
                return false;
            }
        }
        return late.get() == null && !hasSafe();
    }

    /** Returns how many entries have ever been pushed. */
    long total() {
        long total = countedApart.get() + bypassed.get();
        for (int stripe = 0; stripe <= mask; stripe++) {
            total += stripes.get(stripe).total();
        }
        return total;
    }

    /** Returns the age of the oldest entry, or -1. */
    long oldestAge(long now) {
        long oldest = late.get() == null && !hasSafe() ? -1 : 0;
        for (int stripe = 0; stripe <= mask; stripe++) {
            Stack stack = stripes.get(stripe);
            oldest = stack.top == TAKEN ? oldest : Math.max(oldest, Math.max(0, now - stack.since));
        }
        return oldest;
    }

    private long weight() {
        long weight = 0;
        for (int stripe = 0; stripe <= mask; stripe++) {
            Stack stack = stripes.get(stripe);
            weight += stack.top == TAKEN ? 0 : stack.weight;
        }
        return weight;
    }

    /** It needs no padding, since the thread that pushes to it has just allocated it. */
    private static final class Stack {
        private static final VarHandle TOP = Handles.field(MethodHandles.lookup(), "top", Retired.class);

        final long since = System.nanoTime();
        volatile Retired top;

        /** Plain: threads that share a stripe may lose an update, which only makes an estimate lower. */
        long weight;

        /** The entries of the stripe's earlier stacks. */
        private final long before;

        /** Stored before the top becomes TAKEN, and read only after. */
        private long finalHeight;

        @SuppressWarnings("NullAway") // It does not see the store through TOP.
        Stack(long before, Retired first, int weight) {
            this.before = before;
            this.weight = weight;
            TOP.set(this, first); // Plain, because the stripe publishes this.
        }

        boolean push(Retired entry, Retired below) {
            entry.next = below;
            entry.stamp = below.stamp + 1;
            // Pairs with drainTo, which then sees the unlink; and with the background step's look for work.
            return TOP.compareAndSet(this, below, entry);
        }

        void drainTo(RetiredList waiting, EpochClock clock) {
            for (Retired taken = top; taken != TAKEN; taken = top) {
                finalHeight = taken.stamp;
                if (TOP.compareAndSet(this, taken, TAKEN)) {
                    waiting.addStack(taken, clock.advance(), since);
                }
            }
        }

        long total() {
            long height = top.stamp;
            VarHandle.acquireFence(); // Pairs with drainTo: if the stamp has become an epoch, we now see TAKEN.
            return before + (top == TAKEN ? finalHeight : height);
        }
    }
}
