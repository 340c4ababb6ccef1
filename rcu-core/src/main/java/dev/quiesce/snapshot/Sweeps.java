package dev.quiesce.snapshot;

import static java.util.Objects.requireNonNull;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.diagnosis.StallWatch;
import dev.quiesce.engine.diagnosis.StallWatch.Report;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.engine.fence.SlowBarrier;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Empties the caches that their owners will not, and reports the guards that are in the way.
 *
 * <p>A load stores its depth and then loads the current snapshot, with no fence between. So a depth of zero, seen from
 * another thread, proves nothing by itself: the store may still be buffered while the owner reads a value that it found
 * current. A sweep takes a snapshot in three cases only.
 *
 * <ul>
 *   <li>The owner is dead.
 *   <li>The snapshot was stale before a heavy barrier, and the depth is zero after it. A load whose store we missed
 *       then reads the storage after the barrier, finds that its snapshot is not current, and does not use it.
 *   <li>The storage is closed, and the depth is zero. Loads have stopped, by the contract of close.
 * </ul>
 *
 * <p>The background sweeps each tick while it could empty a cache, or a guard is in the way. While only idle threads hold
 * a replaced value it patrols, in case they die. With no heavy barrier a pool's thread may do so for days. So the patrol is slow,
 * and lets go of a storage that is dropped unclosed, which would otherwise pin its class loader.
 */
final class Sweeps<T extends @Nullable Object> implements StallWatch.Inquiry<StaleCache<T>, Thread> {
    private static final int PATROL_TICKS = 10;

    private final String owner;
    private final long closeTimeoutNanos;
    private final Caches<T> caches;
    private final Values<T> values;
    private final StallWatch<StaleCache<T>, Thread> stalls;
    private final @Nullable Chore sweeper;
    private final @Nullable Chore patrol;

    /** The threads that are sweeping. They hold no lock, so a disposer that blocks one holds up no other. */
    private final Set<Thread> sweeping = ConcurrentHashMap.newKeySet();

    private final SlowBarrier slowBarrier = new SlowBarrier();

    /** Set for good once {@link #releaseLeftBehind} has failed. Pairs with the sweep that its caller then asks for. */
    private volatile boolean takesLeftBehind;

    Sweeps(String name, String owner, DomainOptions options, Caches<T> caches, Values<T> values) {
        this.owner = owner;
        closeTimeoutNanos = options.closeTimeout().map(Wait::nanos).orElse(Long.MAX_VALUE);
        this.caches = caches;
        this.values = values;
        stalls = new StallWatch<>(name, options.stallWarning(), this);
        sweeper = options.backgroundReclaim() ? new Chore(owner, 1, this::step) : null;
        patrol = options.backgroundReclaim() ? patrolOf(owner, new WeakReference<>(this)) : null;
    }

    private static Chore patrolOf(String owner, WeakReference<Sweeps<?>> weak) {
        return new Chore(owner, PATROL_TICKS, () -> {
            Sweeps<?> sweeps = weak.get();
            return sweeps != null && sweeps.sweep();
        });
    }

    /** Has the background sweep for as long as anything is stale. Never throws. */
    void wake() {
        if (sweeper != null) {
            sweeper.wake();
        }
    }

    boolean isOnlyPatrolled() {
        return patrol != null && patrol.isAwake() && !requireNonNull(sweeper).isAwake();
    }

    /** Does what an update can afford to, and returns whether there may be more. Never throws. */
    boolean afterUpdate() {
        try {
            releaseLeftBehind();
            if (!Headroom.fitsDisposers()) {
                return true;
            }
            if (sweeper == null) {
                return sweep();
            }
            if (!caches.areFew()) {
                return true;
            }
            caches.releaseDead();
            return !caches.findStale().isEmpty() || values.anyDeferred(); // There may have been no memory to wake us.
        } catch (VirtualMachineError failure) {
            return true; // To throw would tell the caller that it still owns the new value.
        }
    }

    /**
     * Releases what virtual threads have left behind, for an update or close. A sweep does so only after this has failed:
     * if it won the race, the update and the guard's close could both return before the value was disposed.
     */
    void releaseLeftBehind() {
        try {
            caches.releaseLeftBehind();
        } catch (VirtualMachineError failure) {
            takesLeftBehind = true;
            throw failure;
        }
    }

    private boolean step() {
        if (!sweep()) {
            return false;
        }
        if (values.anyDeferred() || caches.findStale().stream().anyMatch(stale -> !stale.isIdle() || mayEvict(stale))) {
            return true;
        }
        requireNonNull(patrol).wake();
        return false;
    }

    /** Takes every snapshot that may be taken, and returns whether any that has been replaced is left. */
    boolean sweep() {
        boolean outermost = sweeping.add(Thread.currentThread());
        try {
            if (takesLeftBehind) {
                caches.releaseLeftBehind();
            }
            caches.releaseDead();
            evictIdle(caches.findStale().stream().filter(this::mayEvict).toList());
            values.endDeferred();
            List<StaleCache<T>> left = caches.findStale();
            stalls.observe(left.stream().filter(stale -> !stale.isIdle()).toList());
            return !left.isEmpty() || values.anyDeferred();
        } finally {
            if (outermost) {
                sweeping.remove(Thread.currentThread());
            }
        }
    }

    /** Waits for the sweeps of other threads, which may be disposing of what close would have. */
    void awaitOthers() {
        Thread current = Thread.currentThread();
        BooleanSupplier alone = () -> sweeping.stream().allMatch(thread -> thread == current);
        Wait.atMost(closeTimeoutNanos, alone);
        if (closeTimeoutNanos != Long.MAX_VALUE && !alone.getAsBoolean()) {
            Log.warnQuietly("Gave up closing {} at its time-out, while another thread is still in a disposer", owner);
        }
    }

    private boolean mayEvict(StaleCache<T> stale) {
        return stale.isLeftToSweeps() && (caches.isClosed() || Fences.SWEEPS_HAVE_BARRIER);
    }

    private void evictIdle(List<StaleCache<T>> candidates) {
        if (candidates.isEmpty()) {
            return;
        }
        if (!caches.isClosed() && !heavyBarrier()) {
            wake();
            return;
        }
        for (StaleCache<T> stale : candidates) {
            if (stale.isIdle()) {
                stale.evict();
            }
        }
    }

    /** Pairs with Cache.orderEntryBeforeLoad. Returns false if it is too soon for another. */
    private boolean heavyBarrier() {
        if (!Fences.ASYMMETRIC) {
            return slowBarrier.tryIssue();
        }
        Fences.heavy();
        return true;
    }

    /** An outermost load drops a stale snapshot, so a cache that stays open on one has been open all the time. */
    @Override
    public @Nullable Thread culprit(StaleCache<T> holdup) {
        return holdup.cache().holder();
    }

    @Override
    public Report describe(Thread culprit, long millis) {
        String reader = "thread " + Threads.describe(culprit);
        String warning = "A SnapshotGuard of " + reader + " has held up a value of " + owner + " for " + millis
                + " ms; close guards with try-with-resources" + Threads.stackOf(culprit);
        return new Report(warning, reader, 1, 0);
    }
}
