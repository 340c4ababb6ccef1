package dev.quiesce.engine.guard;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.support.base.Misuse;
import org.jspecify.annotations.Nullable;

/**
 * The misuse checks of a guard that belongs to one thread.
 *
 * <p>Every entry makes a new guard, so a stale one can never touch a later section. That costs nothing as long as
 * escape analysis removes the object and folds these checks. So never pass {@code this} to a method that may not be
 * inlined: slow paths belong to the seat, or are static.
 */
public abstract class BoundGuard implements Guard {
    /** Null once closed, so that one comparison covers both kinds of misuse. */
    private @Nullable Thread thread;

    protected BoundGuard(Thread thread) {
        this.thread = thread;
    }

    /** Returns the seat in which this guard's section is open. */
    protected abstract ReaderSeat seat();

    /** Ends the section. Called on the guard's thread, and again only if it threw, which leaves the section open. */
    protected abstract void release();

    @Override
    public final boolean belongsTo(ReclamationDomain domain) {
        requireUsable();
        return seat().clock() == domain;
    }

    @Override
    public final void close() {
        // Only a method this small is inlined into the exception path of try-with-resources, which has never run.
        // Before JDK 22, a call left there would force the guard onto the heap.
        end();
    }

    private void end() {
        Thread owner = thread;
        if (owner == Thread.currentThread()) {
            release();
            thread = null; // Last, so that a close which overflows the stack can be tried again.
        } else if (owner != null) {
            throw notUsable(owner);
        }
    }

    protected final void requireUsable() {
        Thread owner = thread;
        if (owner != Thread.currentThread()) {
            throw notUsable(owner);
        }
    }

    protected final void requireUsable(int slot) {
        requireUsable();
        if (slot < 0) {
            throw negativeSlot(slot);
        }
    }

    /** Hands an open guard to the current thread. For {@link Lease}, which lets one thread in at a time. */
    final void adopt() {
        if (thread != null) {
            thread = Thread.currentThread();
        }
    }

    private static IllegalStateException notUsable(@Nullable Thread owner) {
        return Misuse.notUsable("Guard", owner, "use lease() to cross threads");
    }

    private static IllegalArgumentException negativeSlot(int slot) {
        return new IllegalArgumentException("slot must be 0 or more, but was " + slot);
    }
}
