package dev.quiesce.support.cell;

import dev.quiesce.support.base.Threads;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A count that is spread over several cache lines, in a bare array so that it is one load away from its {@link Holds}.
 * Only the sum means anything: a hold may be taken in one stripe and given back in another.
 */
final class Stripes {
    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(long[].class);

    /** A stripe that has been folded, and takes no more updates. No count comes near it. */
    private static final long SEALED = Long.MIN_VALUE;

    /** 128 bytes, since processors fetch cache lines in pairs. */
    private static final int STRIDE = 16;

    /** A power of two, about twice the processors. The limit keeps a contended value under 5 KB. */
    private static final int COUNT =
            Math.min(32, Integer.highestOneBit(4 * Runtime.getRuntime().availableProcessors() - 1));

    /** The slot of the multiplier that maps threads to stripes. Races on it only change who shares a stripe. */
    private static final int MULTIPLIER = 0;

    private static final int SHUFFLES = 1;

    /** Enough to part a few threads that collide. With more threads than stripes, no number would be. */
    private static final int MOST_SHUFFLES = 16;

    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private Stripes() {}

    static long[] create() {
        long[] stripes = new long[(COUNT + 1) * STRIDE];
        stripes[MULTIPLIER] = 1L << Integer.SIZE; // At first, threads with consecutive ids get consecutive stripes.
        return stripes;
    }

    /** Adds to the current thread's stripe, or returns false if that is sealed. */
    static boolean tryAdd(long[] stripes, long delta) {
        long hash = Threads.id(Thread.currentThread()) * stripes[MULTIPLIER];
        int slot = (((int) (hash >>> Integer.SIZE) & (COUNT - 1)) + 1) * STRIDE;
        for (long count = countAt(stripes, slot); count != SEALED; count = countAt(stripes, slot)) {
            // Pairs with seal: either its sum includes this update, or we see the seal and the caller uses the word.
            if (SLOT.compareAndSet(stripes, slot, count, count + delta)) {
                return true;
            }
            shuffle(stripes);
        }
        return false;
    }

    private static void shuffle(long[] stripes) {
        if (stripes[SHUFFLES] < MOST_SHUFFLES) {
            stripes[MULTIPLIER] = ++stripes[SHUFFLES] * GOLDEN_RATIO;
        }
    }

    /** Refuses all later updates, and returns the sum of the earlier ones. Call it once. */
    static long seal(long[] stripes) {
        long sum = 0;
        for (int slot = STRIDE; slot < stripes.length; slot += STRIDE) {
            sum += (long) SLOT.getAndSet(stripes, slot, SEALED); // Pairs with tryAdd.
        }
        return sum;
    }

    /** Returns the sum, which is exact only if nothing changes meanwhile. */
    static long estimate(long[] stripes) {
        long sum = 0;
        for (int slot = STRIDE; slot < stripes.length; slot += STRIDE) {
            long count = countAt(stripes, slot);
            sum += count == SEALED ? 0 : count;
        }
        return sum;
    }

    private static long countAt(long[] stripes, int slot) {
        return (long) SLOT.getVolatile(stripes, slot);
    }
}
