package dev.quiesce.lifelock;

import dev.quiesce.Retained;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Misuse;
import org.jspecify.annotations.Nullable;

/**
 * Holds up the close of a life lock, so that the target is safe to use. It belongs to the thread that locked it.
 *
 * <p>No method blocks or runs a disposer. Each throws {@link IllegalStateException} on another thread, and each but
 * {@link #close} does so once this is closed or handed off.
 *
 * @param <T> the type of target
 */
public final class StrongRef<T> implements Retained<T> {
    private final Life life;
    private final Holdings holdings;
    private final T target;

    /** Null once closed or handed off. */
    private @Nullable Thread owner;

    StrongRef(Thread owner, Life life, Holdings holdings, T target) {
        this.owner = owner;
        this.life = life;
        this.holdings = holdings;
        this.target = target;
    }

    /** Returns the target. Do not use it after this closes. */
    @Override
    public T get() {
        requireUsable();
        return target;
    }

    /**
     * Moves this hold, with no gap, into a reference that any thread may use and close. This one is then closed.
     *
     * <p>The new reference belongs to no thread. So it outlives this one, and a thread that closes the lock while it
     * has the reference waits for itself instead of getting an exception.
     */
    public Retained<T> handOff() {
        requireUsable();
        Headroom.require(life);
        Retained<T> handedOff = new HandedOffRef<>(life, target);
        leaveThread();
        return handedOff;
    }

    /** Lets go, and wakes the closer if this was the last holder. A second call does nothing. */
    @Override
    public void close() {
        // Small enough to be inlined into the exception path of try-with-resources, so that this need not be allocated.
        end();
    }

    private void end() {
        if (owner != null) {
            requireUsable();
            Headroom.requireToClose();
            leaveThread();
            life.release(1);
        }
    }

    private void leaveThread() {
        owner = null;
        Holders.remove(holdings, life.id());
    }

    private void requireUsable() {
        if (owner != Thread.currentThread()) {
            throw Misuse.notUsable("StrongRef", owner, "use handOff() to cross threads");
        }
    }
}
