package dev.quiesce.snapshot;

import dev.quiesce.support.cell.Holds;
import org.jspecify.annotations.Nullable;

/** One publication of a value, with a count of its holders: the storage while it is current, and each cache. */
final class Snapshot<T extends @Nullable Object> extends Holds {
    private final T value;
    private final Values<T> values;

    /** Links the snapshots whose end has had to be put off. */
    @Nullable
    Snapshot<T> nextDeferred;

    Snapshot(T value, Values<T> values) {
        super(1);
        this.value = value;
        this.values = values;
    }

    T value() {
        return value;
    }

    /** Adds a holder, unless the last one has gone. */
    boolean tryRetain() {
        return tryHoldUnlessEnded();
    }

    /** Removes a holder. The last one may run the disposer. Never throws. */
    void release() {
        if (drop() == ENDED && value != null) {
            values.end(this);
        }
    }
}
