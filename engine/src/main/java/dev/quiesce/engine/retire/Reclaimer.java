package dev.quiesce.engine.retire;

import dev.quiesce.DomainOptions;
import dev.quiesce.DomainStats;
import dev.quiesce.engine.diagnosis.Events;
import dev.quiesce.engine.dispose.Disposals;
import dev.quiesce.engine.dispose.Entries;
import dev.quiesce.engine.dispose.Offload;
import dev.quiesce.engine.dispose.Run;
import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.support.Retired;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Log;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** Accepts a domain's retired entries, and decides who makes a pass over the {@link Backlog}, and when. */
public final class Reclaimer {
    /** Hears of progress, on the thread that made it and under no lock. */
    public interface Listener {
        /** Follows each pass, and each batch that an executor or a rescuer ran. A reader may be in the way if it left some. */
        void afterPass(boolean leftSome);
    }

    /** An executor is far behind with this many thresholds queued: well past any pause of a healthy pool. */
    private static final int EXECUTOR_SLACK = 64;

    private static final int MIN_EXECUTOR_BACKLOG = 1024;

    private final EpochClock clock;
    private final Scanner scanner;
    private final Listener listener;
    private final Thresholds thresholds;
    private final Inbox inbox;
    private final Disposals disposals;
    private final Backlog backlog;
    private final AsyncBarriers asyncBarriers;
    private final @Nullable Offload offload;
    private final @Nullable Chore background;
    private final AtomicLong retiredBytes = new AtomicLong();

    /** The rescuers that were called and have not begun. */
    private final AtomicInteger rescuersAwaited = new AtomicInteger();

    public Reclaimer(
            EpochClock clock, Scanner scanner, DomainOptions options, int defaultThreshold, Listener listener) {
        String owner = "domain " + clock.name();
        this.clock = clock;
        this.scanner = scanner;
        this.listener = listener;
        thresholds = new Thresholds(options, defaultThreshold, scanner);
        inbox = new Inbox(thresholds.count);
        disposals = new Disposals(clock.name(), owner, options, this::rescue);
        backlog = new Backlog(clock, inbox, disposals, scanner);
        asyncBarriers = new AsyncBarriers(backlog);
        offload =
                options.executor().isPresent() ? new Offload(options.executor().get(), this::disposeLeft) : null;
        background = options.backgroundReclaim() ? new Chore(owner, this::backgroundPass) : null;
    }

    /** Takes an entry, or throws and leaves its object with the caller. The caller has made sure of {@link Headroom}. */
    public void retire(Retired entry) {
        retire(entry, true);
    }

    /** As {@link #retire(Retired)}. A caller that is not {@code patient} helps only while no other pass has the lock. */
    public void retire(Retired entry, boolean patient) {
        long bytes = entry.bytes; // Once pushed, the entry may be disposed and reused at any moment.
        int weight = thresholds.weightOf(entry);
        long fresh;
        try {
            fresh = inbox.push(entry, weight);
        } catch (OutOfMemoryError failure) {
            Entries.free(entry);
            throw failure;
        }
        if (fresh == Inbox.REFUSED) {
            fresh = retireWhileClosing(entry);
        }
        reclaimIfDue(fresh, weight, addBytes(bytes), patient);
    }

    /** Returns whether too many are now pending. */
    private boolean addBytes(long bytes) {
        return bytes != 0 && retiredBytes.addAndGet(bytes) - disposals.disposedBytes() > thresholds.bytes;
    }

    /**
     * As {@link #retire}, but never refuses or throws. If closing has begun, the caller must see to further passes.
     *
     * @param mayHelp whether this thread may run disposers
     * @param pressing whether it should, even below the thresholds
     */
    public void retireSurely(Retired entry, boolean mayHelp, boolean pressing) {
        long bytes = entry.bytes;
        int weight = thresholds.weightOf(entry);
        long fresh = accept(entry, weight);
        boolean tooManyBytes = addBytes(bytes);
        if (mayHelp) {
            reclaimIfDue(fresh, weight, pressing || tooManyBytes, true);
        } else {
            wake();
        }
    }

    /** Takes an entry that no reader can reach. The caller must see to a pass. Needs no memory, and never throws. */
    public void acceptSafe(Retired entry) {
        addBytes(entry.bytes);
        inbox.pushSafe(entry);
    }

    /** Returns whether an entry of {@link #acceptSafe} awaits a pass. */
    public boolean hasSafe() {
        return inbox.hasSafe();
    }

    /**
     * The first half of {@code retire}, for a container that keeps closing from beginning meanwhile. It runs no disposer
     * and never throws. The caller must pass the result, which is at least 1, to {@link #reclaimIfDue(long)}.
     */
    public long accept(Retired entry) {
        return accept(entry, 1);
    }

    private long accept(Retired entry, int weight) {
        try {
            long fresh = inbox.push(entry, weight);
            if (fresh != Inbox.REFUSED) {
                return fresh;
            }
        } catch (OutOfMemoryError failure) {
            // The late stack needs no memory.
        }
        inbox.pushLate(entry);
        return weight;
    }

    /**
     * A shortcut for {@link #accept}, where every retire is followed by a pass. If nothing else is pending and no reader
     * is in the way, the entry skips the backlog. The caller must pass the result to {@link Disposals#runAlone}, and keep calls of this
     * from overlapping. Never throws.
     *
     * @param hasEnded scans, and says whether the grace period of an epoch has ended
     * @return null if the entry has not been taken
     */
    public @Nullable Run tryBypass(Retired entry, LongPredicate hasEnded) {
        if (offload != null
                || thresholds.current() != 0
                || backlog.hasWork()
                || Events.areOn()
                || disposals.isInsideDisposer()
                || !Headroom.fitsDisposers()) {
            return null;
        }
        try {
            long epoch = clock.advance();
            Run run = hasEnded.test(epoch) ? disposals.beginAlone(entry, epoch) : null;
            if (run != null) {
                inbox.countBypass();
            }
            return run;
        } catch (RuntimeException | Error failure) {
            return null; // The usual way will report it, if it fails too.
        }
    }

    /** The second half of {@code retire}. Never throws. */
    public void reclaimIfDue(long fresh) {
        reclaimIfDue(fresh, 1, false, true);
    }

    private void reclaimIfDue(long fresh, int weight, boolean tooManyBytes, boolean patient) {
        long pending = fresh + weight * backlog.waitingSize();
        boolean due = tooManyBytes || pending > thresholds.count;
        if (!due || !help(fresh, pending, tooManyBytes, patient)) {
            wake();
        }
    }

    private long retireWhileClosing(Retired entry) {
        if (!disposals.isInsideDisposer()) {
            Entries.free(entry);
            throw new IllegalStateException(
                    "Domain " + clock.name() + " is closed, so the object was not retired; the caller still owns it");
        }
        inbox.pushLate(entry); // Closing cannot finish before our run does.
        return 1;
    }

    /** Returns true if it has left nothing for the background to do. */
    private boolean help(long fresh, long pending, boolean tooManyBytes, boolean patient) {
        long threshold = thresholds.current();
        boolean useful = fresh > threshold
                || (tooManyBytes && scanner.mayFreeFresh())
                || (pending > threshold && scanner.mayFreeWaiting());
        return useful && tryPass(true, patient);
    }

    /** Makes a pass if this thread can, and never throws. Returns true if it has left nothing for the background to do. */
    public boolean tryPass(boolean scan) {
        return tryPass(scan, true);
    }

    private boolean tryPass(boolean scan, boolean patient) {
        // A disposer that helped would recurse once for each link of a chain.
        if (disposals.isInsideDisposer() || !Headroom.fitsDisposers()) {
            return false;
        }
        try {
            pass(scan, patient);
            relieveExecutor();
            return !backlog.hasWork();
        } catch (RuntimeException | Error failure) {
            // Most likely out of memory. To throw would tell the caller that it still owns the object.
            reportFailedPass(failure);
            return false;
        }
    }

    private void reportFailedPass(Throwable failure) {
        try {
            Log.errorQuietly("A pass of domain {} failed; a later one will do its work", clock.name(), failure);
        } catch (VirtualMachineError ignored) {
            // Even the first use of a class or a string constant takes memory.
        }
    }

    private void relieveExecutor() {
        long queued = backlog.safeSize();
        if (queued != 0
                && (queued > Math.max(MIN_EXECUTOR_BACKLOG, EXECUTOR_SLACK * thresholds.current())
                        || pendingBytes() / 2 > thresholds.bytes)) {
            disposeLeft();
        }
    }

    /** Makes a pass on this thread, which has room for disposers and is in none. Returns how many entries it found safe. */
    public long pass() {
        return pass(true);
    }

    /** As {@link #pass()}. Without a scan of the readers, it finds only the entries of {@link #acceptSafe}. */
    public long pass(boolean scan) {
        return pass(scan, true);
    }

    private long pass(boolean scan, boolean patient) {
        Events.ReclaimPass event = Events.areOn() ? Events.beginReclaimPass() : null;
        long found = backlog.pass(scan, offload == null, patient);
        if (offload != null && backlog.safeSize() != 0) {
            offload.send(1);
        }
        if (event != null) {
            event.finish(clock.name(), found, backlog.waitingSize());
        }
        asyncBarriers.completeReached();
        listener.afterPass(backlog.waitingSize() != 0);
        return found;
    }

    /** Does the background's work once, and returns whether any is left. */
    public boolean backgroundPass() {
        if (backlog.hasWork()) {
            pass();
        }
        if (offload != null && offload.isStuck()) {
            disposeLeft();
        }
        asyncBarriers.completeReached(); // The pass that should have may have run out of memory.
        return backlog.hasWork();
    }

    /** Takes over what waits behind slow disposers, if this thread can and there is no executor to do so. */
    public void joinSlowDisposers() {
        if (offload == null && !disposals.isInsideDisposer() && Headroom.fitsDisposers()) {
            disposeLeft();
        }
    }

    private void disposeLeft() {
        backlog.disposeLeft();
        asyncBarriers.completeReached();
        listener.afterPass(false);
        if (background != null && clock.isClosing() && !inbox.isEmpty()) {
            background.hurry(); // Close must follow a chain of disposers to its end, one pass for each link.
        }
    }

    /** Spreads slow batches over the executor's threads, and has background threads take over from blocked ones. */
    private void rescue(int slow, int blocked, long longestNanos) {
        int rescuers = blocked;
        if (offload != null) {
            offload.send(slow);
            offload.noteBlocked(longestNanos);
            rescuers = offload.isStuck() ? blocked : 0;
        }
        if (backlog.hasWork()) {
            wake(); // The blocked thread may have meant to, after its pass.
        }
        for (int called = rescuersAwaited.get(); background != null && called < rescuers; called++) {
            callRescuer();
        }
    }

    private void callRescuer() {
        AtomicBoolean awaited = new AtomicBoolean(true);
        Chore rescuer = new Chore("domain " + clock.name(), () -> {
            if (awaited.getAndSet(false)) {
                rescuersAwaited.decrementAndGet();
                disposeLeft();
            }
            return false;
        });
        rescuersAwaited.incrementAndGet();
        rescuer.hurry();
    }

    /** Returns whether another pass is needed. */
    public boolean hasWork() {
        return backlog.hasWork();
    }

    /** Has the background make passes for as long as anything is pending. Never throws. */
    public void wake() {
        if (background != null) {
            background.wake();
        }
    }

    /** Returns a test of whether everything retired before this call has been disposed. */
    public BooleanSupplier disposedSoFar() {
        long mark = backlog.mark();
        return () -> backlog.oldestEpoch() > mark;
    }

    public CompletableFuture<Void> barrierAsync() {
        return asyncBarriers.add();
    }

    public Disposals disposals() {
        return disposals;
    }

    /** See {@link Backlog#beginClosing}. */
    public void beginClosing(@Nullable Retired last) {
        backlog.beginClosing(last);
    }

    /** Returns whether everything is disposed. That is final once closing has begun. */
    public boolean isDrained() {
        return backlog.isDrained();
    }

    /** Stops all background work, once the domain has finished closing. */
    public void finishClosing() {
        asyncBarriers.completeReached();
        disposals.watch().cancel();
        if (background != null) {
            background.cancel();
        }
    }

    public DomainStats stats(int readerSeats) {
        long failed = disposals.failed();
        long disposed = Math.max(failed, disposals.disposed());
        return new DomainStats(Math.max(disposed, inbox.total()), disposed, failed, pendingBytes(), readerSeats);
    }

    public Optional<Duration> oldestPendingAge() {
        long nanos = backlog.oldestAge(System.nanoTime());
        return nanos < 0 ? Optional.empty() : Optional.of(Duration.ofNanos(nanos));
    }

    private long pendingBytes() {
        long disposed = disposals.disposedBytes();
        return Math.max(0, retiredBytes.get() - disposed);
    }
}
