package dev.quiesce.cache.support;

import java.util.Arrays;

/**
 * The reads, loaders and disposers of one cache that each thread is inside, as a stack of their entries' ids. A miss
 * learns from it how deeply it is nested, and which values cannot close while it waits.
 *
 * <p>A stack is an {@code int[]}: storing an id needs no barrier of the collector's, and a pooled thread that keeps the
 * array pins no class loader. Both its ends are padding, since a collection may move two threads' arrays side by side.
 */
public final class Nesting {
    private static final int PADDING = 16;
    private static final int DEPTH = PADDING;
    private static final int FIRST_ID = DEPTH + 1;
    private static final int FIRST_CAPACITY = 7;

    /** The depth of an array that a longer one has replaced. It stays negative however many frames leave. */
    private static final int OUTGROWN = Integer.MIN_VALUE / 2;

    private static final int[] NONE = {};

    @SuppressWarnings("ThreadLocalUsage") // One for each cache.
    private final ThreadLocal<int[]> stacks =
            ThreadLocal.withInitial(() -> new int[FIRST_ID + FIRST_CAPACITY + PADDING]);

    /** Pushes an id, and returns what to give to {@link #exit}. If it throws, nothing was pushed. */
    public int[] enter(int id) {
        int[] stack = stacks.get();
        int depth = stack[DEPTH];
        if (FIRST_ID + depth + PADDING == stack.length) {
            stack = grow(stack);
        }
        stack[FIRST_ID + depth] = id;
        stack[DEPTH] = depth + 1;
        return stack;
    }

    private int[] grow(int[] full) {
        int[] longer = Arrays.copyOf(full, 2 * full.length);
        stacks.set(longer);
        full[DEPTH] = OUTGROWN;
        return longer;
    }

    public void exit(int[] stack) {
        if (stack[DEPTH]-- < 0) {
            stacks.get()[DEPTH]--;
        }
    }

    public boolean isOutside() {
        return stacks.get()[DEPTH] == 0;
    }

    /** Returns the ids that this thread is inside, outermost first. */
    public int[] ids() {
        int[] stack = stacks.get();
        return stack[DEPTH] == 0 ? NONE : Arrays.copyOfRange(stack, FIRST_ID, FIRST_ID + stack[DEPTH]);
    }
}
