package dev.quiesce.gc.support.world;

import dev.quiesce.gc.StackRoot;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;

/** The references in one context's stack roots. They live here so that a {@link StackRoot} need not escape. */
public final class RootStack {
    private long[] references = new long[16];
    private int depth;

    /** Returns the index of the new root. */
    public int push(long reference) {
        if (depth == references.length) {
            references = Arrays.copyOf(references, 2 * depth);
        }
        references[depth] = reference;
        return depth++;
    }

    /** Removes the root at {@code index}, which must be the newest. */
    public void pop(int index) {
        if (index != depth - 1) {
            throw new IllegalStateException("StackRoot closed before " + (depth - 1 - index)
                    + " opened after it; close roots in reverse order, as try-with-resources does");
        }
        depth = index;
    }

    public long get(int index) {
        return references[index];
    }

    public void set(int index, long reference) {
        references[index] = reference;
    }

    public void replaceAll(LongUnaryOperator update) {
        for (int index = 0; index < depth; index++) {
            references[index] = update.applyAsLong(references[index]);
        }
    }
}
