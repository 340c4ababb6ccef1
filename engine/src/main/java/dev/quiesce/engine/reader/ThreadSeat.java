package dev.quiesce.engine.reader;

import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.LeadingPadding;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** State that one thread writes often and others scan. The final subclass must end in padding. */
public abstract class ThreadSeat extends LeadingPadding {
    private static final VarHandle OWNER = Handles.field(MethodHandles.lookup(), "owner", Thread.class);

    /** Fixed for a seat in a {@link ThreadTable}. A seat on loan has its borrower here, and a lease has null. */
    @Nullable
    Thread owner;

    protected ThreadSeat() {}

    /** Returns the thread that this seat belongs to, if it belongs to one. */
    public final @Nullable Thread owner() {
        return owner;
    }

    /** As {@link #owner()}, for another thread. Null means that all its borrowers so far have finished with it. */
    public final @Nullable Thread ownerVolatile() {
        return (Thread) OWNER.getVolatile(this); // Pairs with tryOwn() and disown().
    }

    /** Takes a seat that has no owner. This is a full fence: either a scan sees the owner, or it sees what preceded that. */
    final boolean tryOwn(Thread current) {
        return OWNER.compareAndSet(this, (Thread) null, current);
    }

    /** Gives up what {@link #tryOwn} took, before the volatile loads by which the owner looks for work left to it. */
    final void disown() {
        OWNER.setVolatile(this, (Thread) null);
    }

    /** Takes over the loan of a dead thread. False if it had given the seat back, or another caller came first. */
    final boolean takeOverFrom(Thread dead) {
        return OWNER.compareAndSet(this, dead, (Thread) null);
    }
}
