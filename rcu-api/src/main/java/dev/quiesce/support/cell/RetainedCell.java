package dev.quiesce.support.cell;

import dev.quiesce.Retained;
import dev.quiesce.support.base.Headroom;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/** One hold on a cell, which any thread may give back, once. */
final class RetainedCell<T> implements Retained<T> {
    /** Not a VarHandle, whose first use needs memory. */
    @SuppressWarnings("unchecked") // A class literal has no type argument.
    private static final AtomicReferenceFieldUpdater<RetainedCell<?>, @Nullable Object> TOKEN =
            AtomicReferenceFieldUpdater.newUpdater(
                    (Class<RetainedCell<?>>) (Class<?>) RetainedCell.class, Object.class, "token");

    private final Cell<T> cell;

    /** Null once closed. */
    private volatile @Nullable Object token;

    RetainedCell(Cell<T> cell, Object token) {
        this.cell = cell;
        TOKEN.lazySet(this, token); // No fence: whoever hands this to another thread publishes it.
    }

    @Override
    public T get() {
        if (token == null) {
            throw new IllegalStateException("This Retained is closed; retain the value again");
        }
        return cell.value();
    }

    @Override
    public void close() {
        Headroom.requireToClose();
        Object held = TOKEN.getAndSet(this, null); // Of two threads that close it, one gets the token.
        if (held != null) {
            cell.release(held);
        }
    }
}
