package dev.quiesce.engine.domain;

import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.DomainStats;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.dispose.Entries;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.engine.guard.BoundGuard;
import dev.quiesce.engine.guard.Lease;
import dev.quiesce.engine.guard.SeatGuard;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.engine.reader.SeatPool;
import dev.quiesce.engine.reader.ThreadSeat;
import dev.quiesce.engine.reader.ThreadTable;
import dev.quiesce.engine.retire.Reclaimer;
import dev.quiesce.engine.retire.Scanner;
import dev.quiesce.support.Retired;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.OutOfLine;
import dev.quiesce.support.base.Threads;
import dev.quiesce.support.base.Wait;
import dev.quiesce.support.cell.Host;
import dev.quiesce.support.cell.Hosted;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Joins a strategy's seats and its scan to the parts that all strategies share, and gives each call to the part that does it.
 *
 * <p>A strategy inherits this, and not holds it, so that a read finds the clock and its own seat one load sooner each.
 *
 * @param <S> the type of seat: what a reader announces
 * @param <C> the type of scanner: what a scan concludes
 */
public abstract class AbstractDomain<S extends ReaderSeat, C extends Scanner> extends EpochClock
        implements ReclamationDomain, Hosted {
    /** The background threads end within microseconds of being dismissed, unless they are running a user's code. */
    private static final long LONGEST_JOIN_NANOS = TimeUnit.SECONDS.toNanos(1);

    private static final AtomicLong LAST_NUMBER = new AtomicLong();

    @SuppressWarnings("UnnecessaryLambda") // Linked ahead of time: its first use may come at the very end of the stack.
    private static final BiFunction<AbstractDomain<?, ?>, Thread, ReaderSeat> ENTER_SLOWLY =
            AbstractDomain::refreshAndEnter;

    private final Readers<S> readers;
    private final C scanner;
    private final Reclaimer reclaimer;
    private final Shutdown shutdown;
    private final Watchdog watchdog;
    private final Waits waits;

    /** Completes the futures that wait for the end of closing. Null with background reclamation off. */
    private final @Nullable Chore closer;

    /** A copy of the thread table's index, two loads nearer to the reader. A stale one only misses. */
    private @Nullable S[] threadIndex;

    private int threadMask;

    /** The pool's cells, for the same reason. */
    private final @Nullable ThreadSeat[] poolCells;

    private volatile boolean permanent;

    private final DomainOptions options;

    /** Made for the first container. Two that race may each get their own, which does no harm. */
    private volatile @Nullable Host host;

    @SuppressWarnings({"this-escape", "NullAway"}) // The parts keep the reference, and call nothing yet.
    protected AbstractDomain(
            String strategy,
            DomainOptions options,
            int defaultThreshold,
            Function<EpochClock, S> newSeat,
            IntFunction<S[]> newArray,
            Function<Readers<S>, C> newScanner) {
        super(options.name().isPresent() ? options.name().get() : strategy + "-" + LAST_NUMBER.incrementAndGet());
        Jars.requireOneVersion();
        this.options = options;
        Fences.checkSetting();
        readers = new Readers<>(this, newSeat, newArray);
        refreshThreadIndex();
        poolCells = readers.poolCells();
        scanner = newScanner.apply(readers);
        reclaimer = new Reclaimer(this, scanner, options, defaultThreshold, this::afterPass);
        shutdown = new Shutdown(readers, reclaimer::isDrained);
        watchdog = new Watchdog(readers, scanner, shutdown, reclaimer, this::sweep, options.stallWarning());
        waits = new Waits(readers, reclaimer.disposals(), watchdog, options.backgroundReclaim());
        closer = options.backgroundReclaim() ? new Chore("domain " + name(), this::awaitClosing) : null;
    }

    /**
     * Final, and in the only class that implements the interface directly. So the JIT can inline it even at a call that
     * sees every strategy, as long as no other implementation has been loaded.
     */
    @Override
    @SuppressWarnings("MustBeClosedChecker") // The interface carries the annotation.
    public final Guard enter() {
        Thread current = Thread.currentThread();
        return new SeatGuard(current, this, publishesHazards()).sit(enterSeat(current));
    }

    private boolean publishesHazards() {
        return this instanceof AbstractHazardDomain;
    }

    @Override
    public final boolean protectsAllReachable() {
        return !publishesHazards();
    }

    /** Opens a section for a guard of the current thread, and returns its seat. */
    protected final ReaderSeat enterSeat(Thread current) {
        ReaderSeat atHand = tryEnter(current);
        return atHand != null ? atHand : OutOfLine.call(ENTER_SLOWLY, this, current);
    }

    private @Nullable ReaderSeat tryEnter(Thread current) {
        if (Threads.isVirtual(current)) {
            @Nullable ThreadSeat[] cells = poolCells;
            Headroom.require(cells);
            ReaderSeat home = (ReaderSeat) SeatPool.homeIn(cells, current);
            return home != null && SeatGuard.tryEnterAtHome(home, this, publishesHazards(), current) ? home : null;
        }
        ReaderSeat own = findFast(current);
        return own != null && SeatGuard.tryEnterOwn(own, this, publishesHazards()) ? own : null;
    }

    private ReaderSeat refreshAndEnter(Thread current) {
        refreshThreadIndex();
        return enterSlowly(current);
    }

    /** Opens a section for a guard of the current thread, whose seat is not at hand, and returns that seat. */
    protected abstract S enterSlowly(Thread current);

    /** Opens a guard on a borrowed seat that has no owner. */
    protected BoundGuard enterUnowned() {
        return new SeatGuard(Thread.currentThread(), this, publishesHazards()).sit(readers.borrowForGuard(null));
    }

    /** Returns the current thread's own seat if it is where it usually is, and makes sure of room for a guard. */
    protected final @Nullable S findFast(Thread current) {
        @Nullable S[] index = threadIndex;
        Headroom.require(index);
        return ThreadTable.findFast(index, threadMask, current);
    }

    /** Returns the current thread's own seat, or for a virtual thread its findable loan. It needs no room of its own. */
    protected final @Nullable S findSeat(Thread current) {
        S seat = ThreadTable.findFast(threadIndex, threadMask, current);
        return seat != null ? seat : findSlowly(current);
    }

    /** As {@link #findSeat}, once {@link #findFast} has missed. */
    protected final @Nullable S findSlowly(Thread current) {
        refreshThreadIndex();
        return readers.find(current);
    }

    private void refreshThreadIndex() {
        @Nullable S[] index = readers.threadIndex();
        if (threadIndex != index || threadMask != index.length - 1) {
            threadIndex = index;
            threadMask = index.length - 1;
        }
    }

    private void sweep() {
        readers.sweep();
        refreshThreadIndex();
    }

    private void afterPass(boolean leftSome) {
        watchdog.afterPass(leftSome);
        shutdown.completeIfAwaited(true);
    }

    @Override
    public final Guard lease() {
        Headroom.require();
        return new Lease(this::enterUnowned);
    }

    @Override
    public final <T> void retire(T object, Disposer<? super T> disposer, long bytes) {
        Reclaimer target = reclaimer;
        Headroom.require(target);
        target.retire(Entries.ofObject(object, disposer, bytes));
    }

    @Override
    public final void retireHandle(long handle, LongConsumer disposer) {
        retireHandle(handle, disposer, 0);
    }

    @Override
    public final void retireHandle(long handle, LongConsumer disposer, long bytes) {
        Reclaimer target = reclaimer;
        Headroom.require(target);
        target.retire(Entries.ofHandle(handle, disposer, bytes));
    }

    @Override
    public final long reclaim() {
        if (reclaimer.disposals().isInsideDisposer()) {
            return 0;
        }
        Headroom.requireForDisposers();
        sweep();
        long found = reclaimer.pass();
        reclaimer.disposals().watch().lookIfUnattended();
        return found;
    }

    @Override
    public final void barrier() {
        waits.requireMayWait("barrier");
        waits.await(disposedSoFar());
    }

    @Override
    public final boolean barrier(Duration timeout) throws InterruptedException {
        waits.requireMayWait("barrier");
        return waits.await(disposedSoFar(), timeout);
    }

    private Waits.Goal disposedSoFar() {
        BooleanSupplier disposed = reclaimer.disposedSoFar();
        return work -> {
            if (work) {
                reclaimer.pass();
            }
            return disposed.getAsBoolean();
        };
    }

    @Override
    public final CompletableFuture<Void> barrierAsync() {
        Headroom.require();
        if (!isClosing()) {
            return reclaimer.barrierAsync();
        }
        CompletableFuture<Void> closed = shutdown.whenFinished();
        if (closer != null && !closed.isDone()) {
            closer.wake();
        }
        return closed;
    }

    private boolean awaitClosing() {
        watchdog.patrolIfDue();
        return shutdown.completeIfAwaited(true);
    }

    @Override
    public final boolean isClosed() {
        return isClosing();
    }

    @Override
    public final DomainStats stats() {
        watchdog.patrolIfDue(); // In a domain that never retires, nothing else would notice that threads have died.
        return reclaimer.stats(readers.size());
    }

    @Override
    public final Optional<Duration> oldestPendingAge() {
        return reclaimer.oldestPendingAge();
    }

    @Override
    public final void close() {
        Optional<Duration> timeout = options.closeTimeout();
        if (timeout.isPresent()) {
            closeWithin(timeout.get());
        } else if (!permanent) {
            beginClosing(null);
            waits.await(this::isFinishedClosing);
            finishClosing(LONGEST_JOIN_NANOS);
        }
    }

    private void closeWithin(Duration timeout) {
        if (!Wait.uninterruptibly(timeout, this::close)) {
            watchdog.reportUnfinishedClose(timeout);
        }
    }

    @Override
    public final boolean close(Duration timeout) throws InterruptedException {
        long start = System.nanoTime();
        long nanos = Math.max(0, Wait.nanos(timeout));
        if (permanent) {
            return true;
        }
        beginClosing(null);
        if (!waits.await(this::isFinishedClosing, timeout)) {
            return false;
        }
        finishClosing(Math.min(LONGEST_JOIN_NANOS, nanos - (System.nanoTime() - start)));
        return true;
    }

    /**
     * Begins to close, unless that has been done. The caller must go on to {@code close}.
     *
     * @param last an entry to dispose of after every reader, although they can still reach its object
     */
    public final void beginClosing(@Nullable Retired last) {
        waits.requireMayWait("close");
        reclaimer.beginClosing(last);
        if (last != null) {
            reclaimer.wake(); // In case the close runs out of time. Other entries woke it when they were retired.
        }
    }

    private boolean isFinishedClosing(boolean work) {
        for (boolean more = work; more; ) {
            more = reclaimer.pass() != 0; // A chain of disposers takes one pass for each link.
        }
        return shutdown.isFinished(work);
    }

    private void finishClosing(long joinNanos) {
        reclaimer.finishClosing();
        shutdown.completeIfAwaited(false);
        if (closer != null) {
            closer.cancel();
            Chore.dismissIdleThreads(joinNanos);
        }
    }

    /** Makes this domain ignore {@code close}. */
    final void makePermanent() {
        permanent = true;
    }

    public final Readers<S> readers() {
        return readers;
    }

    protected final C scanner() {
        return scanner;
    }

    public final Reclaimer reclaimer() {
        return reclaimer;
    }

    @Override
    public final Host host() {
        Host present = host;
        if (present == null) {
            present = EngineHost.create(this, options);
            host = present;
        }
        return present;
    }

    public final Waits waits() {
        return waits;
    }

    @Override
    public final String toString() {
        return name();
    }
}
