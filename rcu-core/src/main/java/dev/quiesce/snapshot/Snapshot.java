package dev.quiesce.snapshot;

import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** One publication of a value, with a count of its holders: the storage while it is current, and each cache. */
final class Snapshot<T extends @Nullable Object> {
    private static final VarHandle HOLDERS = Handles.field(MethodHandles.lookup(), "holders", int.class);

    private final T value;
    private final Values<T> values;

    /** Zero is final. */
    private volatile int holders = 1;

    /** Links the snapshots whose end has had to be put off. */
    @Nullable
    Snapshot<T> nextDeferred;

    Snapshot(T value, Values<T> values) {
        this.value = value;
        this.values = values;
    }

    T value() {
        return value;
    }

    /** Adds a holder, unless the last one has gone. */
    boolean tryRetain() {
        for (int seen = holders; seen > 0; seen = holders) {
            if (HOLDERS.compareAndSet(this, seen, seen + 1)) {
                return true;
            }
        }
        return false;
    }

    /** Removes a holder. The last one may run the disposer. Never throws. */
    void release() {
        // Pairs with every other release: all that those holders did happens-before the disposer.
        if ((int) HOLDERS.getAndAdd(this, -1) == 1 && value != null) {
            values.end(this);
        }
    }
}
