package dev.quiesce.engine.domain;

import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.RcuDomain;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.dispose.Entries;
import dev.quiesce.engine.reader.Readers;
import dev.quiesce.engine.reader.ThreadTable;
import dev.quiesce.engine.retire.Reclaimer;
import dev.quiesce.support.Retired;
import dev.quiesce.support.RetiredHandle;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.cell.Host;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The host of our own strategies. Entries go straight to the {@link Reclaimer}. A container may outlive its domain, whose
 * background work ends when it has closed, so the host has background work of its own.
 */
final class EngineHost extends Host {
    /** About what it costs to wake a background thread, so one that was hurried waits this long for more. */
    private static final long LINGER_NANOS = TimeUnit.MICROSECONDS.toNanos(50);

    /** How often it looks meanwhile. Each look takes a cache line from the threads that bring the entries. */
    private static final long LOOK_NANOS = TimeUnit.MICROSECONDS.toNanos(4);

    /** A step ends after this long, well before its thread would count as blocked. */
    private static final long LONGEST_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private final Reclaimer reclaimer;
    private final Readers<?> readers;
    private final Waits waits;
    private final boolean needsQuiescentStates;
    private final @Nullable Chore background;

    /** Whether a step is on its way without waiting for a tick, or is lingering. */
    private volatile boolean hurried;

    EngineHost(AbstractDomain<?, ?> domain, DomainOptions options) {
        super(domain, options);
        reclaimer = domain.reclaimer();
        readers = domain.readers();
        waits = domain.waits();
        needsQuiescentStates = domain instanceof RcuDomain rcu && rcu.quiescentStateNeeded();
        background = options.backgroundReclaim() ? new Chore(owner(), this::step) : null;
    }

    /** Returns the type that callers know it by, so that verifying them loads neither class. */
    static Host create(AbstractDomain<?, ?> domain, DomainOptions options) {
        Jars.requireOneVersionWithContainers();
        return new EngineHost(domain, options);
    }

    @Override
    public <T> @Nullable Retired entryFor(T object, Disposer<? super T> disposer) {
        try {
            return Entries.ofObject(object, disposer, 0);
        } catch (IllegalStateException misuse) {
            reportRetiredTwice(misuse);
            return null;
        }
    }

    @Override
    public void retire(Retired entry, boolean pressing) {
        reclaimer.retireSurely(entry, true, pressing);
        if (domain().isClosed() && !reclaimer.tryPass(true)) {
            wake();
        }
    }

    @Override
    public void accept(Retired entry) {
        reclaimer.retireSurely(entry, false, false);
        if (domain().isClosed()) { // Read after the push: if it is still open, its close will find the entry.
            wake();
        }
    }

    @Override
    public void dispose(Retired entry) {
        reclaimer.acceptSafe(entry);
        if (background == null) {
            disposeHere();
        } else {
            background.wake();
        }
    }

    @Override
    public <T> void retireOrThrow(T object, Disposer<? super T> disposer, long bytes) {
        domain().retire(object, disposer, bytes);
    }

    @Override
    public void retireOrThrow(RetiredHandle entry) {
        reclaimer.retire(entry, false);
    }

    @Override
    public <T> void disposeRefused(T object, Disposer<? super T> disposer) {
        reclaimer.disposals().failures().dispose(object, disposer);
    }

    private void wake() {
        if (background != null) {
            background.wake();
        }
    }

    /** Goes on while disposers let go of further cells, but leaves it to the outer call if this is inside one. */
    private void disposeHere() {
        for (long before = -1;
                reclaimer.hasSafe() && before != reclaimer.disposals().disposed(); ) {
            before = reclaimer.disposals().disposed();
            reclaimer.tryPass(false);
        }
    }

    @Override
    public void hurry() {
        if (background == null) {
            disposeHere();
        } else if (!hurried) { // Pairs with step: either we see it lowered, or the step sees the caller's entry.
            hurried = true;
            if (!background.hurry()) {
                hurried = false;
                disposeHere(); // No thread can be started, and the caller would wait for ever.
            }
        }
    }

    @Override
    public void helpToDispose() {
        disposeHere();
        reclaimer.joinSlowDisposers();
    }

    private boolean step() {
        if (hurried) {
            try {
                linger();
            } finally {
                hurried = false;
            }
        }
        if (domain().isClosed()) {
            return reclaimer.backgroundPass();
        }
        if (reclaimer.hasSafe()) {
            reclaimer.pass(false);
        }
        if (reclaimer.hasWork()) {
            reclaimer.wake(); // It watches over what was left to an executor.
        }
        return false;
    }

    private void linger() {
        long start = System.nanoTime();
        long workedAt = start;
        for (long now = start; now - workedAt < LINGER_NANOS && now - start < LONGEST_STEP_NANOS; ) {
            if (reclaimer.hasSafe()) {
                reclaimer.pass(false);
                workedAt = System.nanoTime();
            }
            for (long lookAt = now + LOOK_NANOS; now - lookAt < 0; now = System.nanoTime()) {
                Thread.onSpinWait();
            }
        }
    }

    @Override
    public int retirementsPerScan() {
        return readers.roughSize() / ThreadTable.FEW_THREADS;
    }

    @Override
    public boolean mayWait() {
        return waits.mayWait();
    }

    @Override
    public boolean isInsideDisposer() {
        return reclaimer.disposals().isInsideDisposer();
    }

    @Override
    public boolean goOffline() {
        return needsQuiescentStates && waits.goOffline();
    }

    @Override
    public void goOnline() {
        waits.goOnline();
    }

    @Override
    public void await(BooleanSupplier condition) {
        waits.await(goal(condition));
    }

    @Override
    public boolean await(BooleanSupplier condition, Duration timeout) throws InterruptedException {
        return waits.await(goal(condition), timeout);
    }

    private Waits.Goal goal(BooleanSupplier condition) {
        return work -> {
            if (work && !condition.getAsBoolean()) {
                reclaimer.pass();
            }
            return condition.getAsBoolean();
        };
    }
}
