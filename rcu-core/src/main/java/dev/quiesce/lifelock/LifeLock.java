package dev.quiesce.lifelock;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.support.base.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;

/**
 * Lets an object be destroyed on its owner's thread while callbacks may be using it.
 *
 * <p>Keep one as a member, and give callbacks {@link #weak} references. Close the lock <em>before</em> tearing down
 * anything that they use; {@link LifeLocked} keeps that order for you. Any thread may call any method, and only {@code
 * close} blocks.
 */
public final class LifeLock implements AutoCloseable {
    static {
        Jars.requireOneVersion(); // First, since what follows may not link.
    }

    private static final VarHandle LIFE = Handles.field(MethodHandles.lookup(), "life", Life.class);

    static {
        Rehearsal.run(LifeLock::rehearse);
    }

    private final DomainOptions options;
    private volatile Life life = new Life();

    /** Creates an open lock. */
    public LifeLock() {
        this(DomainOptions.defaults());
    }

    /**
     * Creates an open lock that takes its stall time, and its name in events, from {@code options}. It ignores their
     * time-out for closing, since the return of {@link #close()} is what tells the owner that it may tear down.
     */
    public LifeLock(DomainOptions options) {
        this.options = requireNonNull(options, "options");
    }

    /**
     * Returns a reference to {@code target}, which is usually the object that has this lock or a part of it. Once
     * closing has begun, the reference is expired from the start.
     */
    public <T> WeakRef<T> weak(T target) {
        return life.weak(requireNonNull(target, "target"));
    }

    /** Refuses new holders, for good, without waiting for those there are. A holder may call it. */
    public void retire() {
        life.retire();
    }

    /**
     * Refuses new holders and waits for those there are; all that they did happens-before this returns. Keeps the
     * interrupt flag. A second call does nothing.
     *
     * @throws IllegalStateException if this thread holds a reference; the lock is left as it was
     */
    @Override
    public void close() {
        life.close(options);
    }

    /**
     * Like {@link #close()}, but returns false if the time runs out first. New holders are still refused, and the
     * target must be left intact until a later close succeeds.
     *
     * @throws IllegalStateException if this thread holds a reference; the lock is left as it was
     * @throws InterruptedException if interrupted while waiting
     */
    public boolean close(Duration timeout) throws InterruptedException {
        return life.close(options, timeout);
    }

    /**
     * Opens a closed lock again. The weak references that it gave out before stay expired.
     *
     * @throws IllegalStateException unless a close has completed since the lock was last opened
     */
    public void rearm() {
        Life ended = life;
        if (!ended.isClosed() || !LIFE.compareAndSet(this, ended, new Life())) {
            throw new IllegalStateException("This LifeLock is not closed; close it before re-arming it");
        }
    }

    private static void rehearse() {
        Rehearsal.borrowedSeat();
        try (LifeLock lock = new LifeLock();
                StrongRef<LifeLock> ref = lock.weak(lock).lock()) {
            requireNonNull(ref).handOff().close();
        }
    }
}
