package dev.quiesce.cache;

import dev.quiesce.support.base.Headroom;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A cache's one lock, and the work that must wait until it is released because it may run a user's code.
 *
 * <p>It is not a monitor, because its holder may wait for Caffeine's lock, and before JDK 24 a virtual thread that parks
 * inside a monitor keeps its carrier. Nobody takes it twice.
 */
final class TableLock {
    /** It is held for well under a microsecond as a rule, and parking costs some fifty. */
    private static final int SPINS = 256;

    private final ReentrantLock lock = new ReentrantLock();
    private final Table<?, ?> table;
    private @Nullable List<Runnable> afterUnlock;

    TableLock(Table<?, ?> table) {
        this.table = table;
    }

    /** Overflows now if the stack has no room for Caffeine's upkeep, or for the disposers that an unlock may run. */
    static void requireStack() {
        Headroom.requireForDisposers();
    }

    /** Takes the lock, even if the heap is full. */
    void lock() {
        if (!lock.tryLock()) {
            lockContended();
        }
    }

    @SuppressWarnings({"ThreadPriorityCheck", "LockNotBeforeTry"}) // With no memory there is no other way to wait.
    private void lockContended() {
        for (int spin = 0; spin < SPINS; spin++) {
            Thread.onSpinWait();
            if (!lock.isLocked() && lock.tryLock()) {
                return;
            }
        }
        try {
            lock.lock();
        } catch (OutOfMemoryError noNodeToWaitIn) {
            while (!lock.tryLock()) {
                Thread.yield();
            }
        }
    }

    boolean isHeldByCurrentThread() {
        return lock.isHeldByCurrentThread();
    }

    /** Has this thread run the action when it has released the lock. The action must not throw. */
    void afterUnlock(Runnable action) {
        if (afterUnlock == null) {
            afterUnlock = new ArrayList<>(2);
        }
        afterUnlock.add(action);
    }

    /** Lets waiting loads use what the holder has freed, releases the lock, and then does what was put off. */
    void unlock() {
        unlock(null);
    }

    /** As {@link #unlock()}, and wakes the waiters of a load before anything that could be slow. */
    void unlock(@Nullable Load<?, ?> ended) {
        List<Runnable> actions;
        try {
            table.evictor.advance();
        } finally {
            actions = afterUnlock;
            afterUnlock = null;
            Closer.Work work = table.closer.takeWork();
            lock.unlock();
            if (ended != null) {
                ended.wakeThreads();
            }
            for (int index = 0; actions != null && index < actions.size(); index++) {
                actions.get(index).run();
            }
            table.closer.start(work);
        }
    }
}
