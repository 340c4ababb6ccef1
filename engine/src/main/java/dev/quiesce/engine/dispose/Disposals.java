package dev.quiesce.engine.dispose;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.engine.diagnosis.Events;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.support.Retired;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Runs disposers, under no lock, and knows which {@link Run}s are under way. That tells a barrier when it may return,
 * any thread whether it is inside a disposer, and the {@link DisposerWatch} what to look at. Lock-free.
 */
public final class Disposals {
    /** How far the count of disposals may lag behind a run, to spare most objects an atomic add. */
    private static final int COUNT_EVERY = 32;

    private final String name;
    private final FailureHandler failures;
    private final DisposerWatch watch;
    private final AtomicLong disposed = new AtomicLong();
    private final AtomicLong failed = new AtomicLong();
    private final AtomicLong disposedBytes = new AtomicLong();
    private final AtomicReference<@Nullable Run> newest = new AtomicReference<>();

    /**
     * Creates the disposals of one domain or container.
     *
     * @param name its name in events
     * @param owner its name in the middle of a sentence
     * @param rescue what to do about disposers that are slow
     */
    public Disposals(String name, String owner, DomainOptions options, DisposerWatch.Rescue rescue) {
        this.name = name;
        failures = new FailureHandler(owner, options.failureHandler().orElse(null));
        watch = new DisposerWatch(owner, options, newest::get, rescue);
    }

    public DisposerWatch watch() {
        return watch;
    }

    /** Takes all of a list that is not empty, or else throws and takes none. The current thread must then {@link #run} it. */
    public Run begin(RetiredList safe) {
        Retired first = requireNonNull(safe.first());
        Run run = new Run(first, safe.oldestEpoch(), first.since);
        safe.clear();
        return listed(run);
    }

    /** As {@link #begin}, for one entry that has been in no list. The current thread must then {@link #runAlone} it. */
    public Run beginAlone(Retired entry, long epoch) {
        return listed(new Run(entry, epoch));
    }

    /**
     * Joins a slow batch that has entries left, if there is one. The current thread must then {@link #run} it. This must
     * exclude {@link #oldestEpoch}, which could otherwise miss the new run and then find the old one ended.
     */
    public @Nullable Run joinSlow() {
        for (Run run = Run.running(newest.get()); run != null; run = Run.running(run.older)) {
            if (run.slow && run.hasRest()) {
                return listed(new Run(run));
            }
        }
        return null;
    }

    public FailureHandler failures() {
        return failures;
    }

    /** Disposes of one object on this thread, for a container that knows it to be safe. If this throws, it has not. */
    public <T> void disposeNow(T object, Disposer<? super T> disposer) {
        Events.ReclaimPass event = Events.areOn() ? Events.beginReclaimPass() : null;
        runAlone(beginAlone(Entries.of(object, disposer), RetiredList.NONE));
        if (event != null) {
            try {
                event.finish(name, 1, 0);
            } catch (OutOfMemoryError ignored) {
                // Only the event is lost.
            }
        }
    }

    private Run listed(Run run) {
        Run head;
        do {
            head = newest.get();
            run.older = Run.running(head);
        } while (!newest.compareAndSet(head, run)); // Pairs with every walk of the list, and with the watch's wake.
        for (Run other = run.older; other != null; other = other.older) {
            other.older = Run.running(other.older);
        }
        return run;
    }

    /** Disposes of entries until the batch has none left. Never throws. */
    public void run(Run run) {
        watch.wake();
        long count = 0;
        boolean interrupted = false;
        try {
            for (Retired entry = run.claim(count); entry != null; entry = run.claim(count)) {
                // Set aside until the run ends, or one interrupt would fail every disposer that touches a channel.
                interrupted |= Thread.interrupted();
                interrupted |= dispose(entry);
                count++;
                if (count % COUNT_EVERY == 0) {
                    disposed.addAndGet(COUNT_EVERY);
                }
            }
        } finally {
            disposed.addAndGet(count % COUNT_EVERY);
            run.end();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Disposes of the entry of {@link #beginAlone}. Never throws. */
    public void runAlone(Run run) {
        watch.wake();
        boolean interrupted = Thread.interrupted(); // As in run.
        try {
            interrupted |= dispose(run.takeOnly());
        } finally {
            disposed.incrementAndGet();
            run.endAlone();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Returns whether the disposer swallowed an interrupt. */
    private boolean dispose(Retired entry) {
        long bytes = entry.bytes;
        try {
            Entries.dispose(entry);
            return false;
        } catch (Throwable failure) {
            failed.incrementAndGet();
            return failures.report(failure, entry);
        } finally {
            if (bytes != 0) {
                disposedBytes.addAndGet(bytes);
            }
        }
    }

    public boolean isInsideDisposer() {
        Thread current = Thread.currentThread();
        for (Run run = newest.get(); run != null; run = run.older) {
            if (run.thread() == current) {
                return true;
            }
        }
        return false;
    }

    /** Returns the oldest stamp in any batch that is running. */
    public long oldestEpoch() {
        long oldest = RetiredList.NONE;
        for (Run run = Run.running(newest.get()); run != null; run = Run.running(run.older)) {
            oldest = Math.min(oldest, run.oldestEpoch);
        }
        return oldest;
    }

    /** Returns the age of the oldest batch that is running, or -1. */
    public long oldestAge(long now) {
        long oldest = -1;
        for (Run run = Run.running(newest.get()); run != null; run = Run.running(run.older)) {
            oldest = Math.max(oldest, run.age(now));
        }
        return oldest;
    }

    public long disposed() {
        return disposed.get();
    }

    public long failed() {
        return failed.get();
    }

    public long disposedBytes() {
        return disposedBytes.get();
    }
}
