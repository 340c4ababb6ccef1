package dev.quiesce.epoch;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.DomainStats;
import dev.quiesce.Retained;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.engine.diagnosis.Jars;
import dev.quiesce.engine.dispose.Run;
import dev.quiesce.engine.domain.Rehearsal;
import dev.quiesce.engine.retire.Thresholds;
import dev.quiesce.epoch.Versions.Version;
import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Headroom;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One value that a single writer replaces and many threads read. Each value is disposed once, when it has been replaced
 * and its last reader has left. The promises of a {@link dev.quiesce.ReclamationDomain} hold for it.
 *
 * <p>Any thread may write, but one at a time: a write or {@code close} that overlaps another gets {@link
 * IllegalStateException} and changes nothing, as does a write after {@code close}. The caller then still owns the value
 * that it offered. Writers that take turns under a lock are fine. No write waits for a reader, but each may run
 * disposers, which may write in their turn.
 *
 * <p>Values are never null. Publishing the current value again changes nothing. A value that has been replaced may be
 * published again as long as a pin or a {@link Retained} keeps it from being disposed.
 *
 * @param <T> the type of value
 */
public final class Swapper<T> implements AutoCloseable {
    static {
        Jars.requireOneVersion(); // First, since what follows may not link.
    }

    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
    private static final int IDLE = 0;
    private static final int WRITING = 1;
    private static final int CLOSED = 2;

    static {
        Rehearsal.run(Swapper::rehearse);
    }

    private final Epochs domain;
    private final SwapReader<T> reader;
    private final Versions<T> versions;

    @SuppressWarnings("unused") // Accessed through STATE.
    private int state = IDLE;

    /** The version of the value that the reader publishes. */
    private Version<T> current;

    /** What the domain said when the write under way retired a value, or 0 if it has retired none. */
    private long unreclaimed;

    private final LongPredicate hasEnded;

    private Swapper(T initial, Disposer<? super T> disposer, DomainOptions options) {
        requireValue(initial);
        requireNonNull(disposer, "disposer");
        domain = new Epochs("swapper", requireNonNull(options, "options"), Thresholds.EVERY_TIME);
        reader = new SwapReader<>(domain, initial);
        versions = new Versions<>(
                disposer,
                new FailureHandler("domain " + domain, options.failureHandler().orElse(null)));
        hasEnded = domain::hasEnded;
        current = versions.publish(initial);
    }

    /** Returns a swapper that closes those of its values that are {@link AutoCloseable}. */
    public static <T> Swapper<T> create(T initial) {
        return create(initial, FailureHandler::closeIfCloseable);
    }

    /** Returns a swapper that gives each value to {@code disposer}. */
    public static <T> Swapper<T> create(T initial, Disposer<? super T> disposer) {
        return create(initial, disposer, DomainOptions.defaults());
    }

    /**
     * Returns a swapper with the given options. Unless they set a reclaim threshold, each write collects while at most 128
     * threads have read. With more, a write collects once there is a replaced value for every 64 of them.
     */
    public static <T> Swapper<T> create(T initial, Disposer<? super T> disposer, DomainOptions options) {
        return new Swapper<>(initial, disposer, options);
    }

    /** Returns the reading side, to give to threads that must not write. */
    public SwapReader<T> reader() {
        return reader;
    }

    /** See {@link SwapReader#registerReader}. */
    @CheckReturnValue
    public LocalEpoch registerReader() {
        return reader.registerReader();
    }

    /** See {@link SwapReader#read}. */
    public T read(PinGuard guard) {
        return reader.read(guard);
    }

    /** See {@link SwapReader#map}. */
    public <R extends @Nullable Object> R map(LocalEpoch localEpoch, Function<? super T, ? extends R> function) {
        return reader.map(localEpoch, function);
    }

    /** Replaces the value. */
    public void update(T value) {
        Run disposal = null;
        beginWrite();
        try {
            Version<T> replaced = current;
            Retired entry = exchange(value);
            if (entry != null) {
                disposal = domain.reclaimer().tryBypass(entry, hasEnded);
                if (disposal == null) {
                    retire(replaced, entry);
                } else {
                    versions.noteUnread(replaced, entry);
                }
            }
        } finally {
            endWrite();
        }
        if (disposal != null) {
            domain.reclaimer().disposals().runAlone(disposal);
        }
    }

    /**
     * Replaces the value with what {@code function} makes of it, and returns the new value, which is safe until {@code
     * guard} closes. If the function throws, nothing changes.
     *
     * @throws IllegalArgumentException if the guard pins another swapper
     */
    public T updateAndFetch(PinGuard guard, Function<? super T, ? extends T> function) {
        Pin.requireProtects(guard, domain);
        beginWrite();
        try {
            replace(function.apply(current.value()));
            return current.value();
        } finally {
            endWrite();
        }
    }

    /**
     * Replaces the value, and returns the old one, which is not disposed before the result is closed. Any thread may
     * close the result, even after the swapper has closed, and may then run the disposer.
     */
    @CheckReturnValue
    public Retained<T> swap(T value) {
        requireValue(value);
        Headroom.requireForDisposers(); // Closing the result may run one.
        beginWrite();
        try {
            Versions<T>.Holder old = versions.new Holder();
            Version<T> replaced = current;
            Retired entry = exchange(value);
            old.hold(replaced);
            retire(replaced, entry);
            return old;
        } finally {
            endWrite();
        }
    }

    /**
     * Replaces the value with what {@code function} makes of it, and returns the new value, retained as by {@link
     * #swap}. If the function throws, nothing changes.
     */
    @CheckReturnValue
    public Retained<T> updateAndFetchRetained(Function<? super T, ? extends T> function) {
        Headroom.requireForDisposers();
        beginWrite();
        try {
            Versions<T>.Holder fresh = versions.new Holder();
            replace(function.apply(current.value()));
            fresh.hold(current);
            return fresh;
        } finally {
            endWrite();
        }
    }

    /**
     * Disposes of the replaced values that no reader can hold. Any thread may call this, during a write too, and it
     * never waits for a reader.
     *
     * @return how many values it found free of readers
     */
    public long collect() {
        return domain.reclaim();
    }

    /** Returns counts of the replaced values. One that only a {@link Retained} still holds counts as disposed. */
    public DomainStats stats() {
        return domain.stats();
    }

    /** See {@link dev.quiesce.ReclamationDomain#oldestPendingAge}. */
    public Optional<Duration> oldestPendingAge() {
        return domain.oldestPendingAge();
    }

    /**
     * Closes as {@link #close()} does, waiting at most {@code timeout}. If the time runs out, what is pinned is disposed
     * when its readers leave.
     *
     * @return false if the time ran out
     * @throws InterruptedException if the thread is interrupted before or during the wait
     */
    public boolean close(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        beginClosing();
        return domain.close(timeout);
    }

    /**
     * Refuses new pins and writes, waits for the open pins, and disposes of every value that is not retained, the
     * current one included. Keeps the interrupt flag, and may be called again. It gives up after {@link
     * DomainOptions#withCloseTimeout}, if that is set.
     *
     * @throws IllegalStateException inside the caller's own pin or a disposer, or during a write
     */
    @Override
    public void close() {
        beginClosing();
        domain.close();
    }

    private void beginClosing() {
        domain.waits().requireMayWait("close");
        int previous = (int) STATE.compareAndExchange(this, IDLE, CLOSED);
        if (previous == WRITING) {
            throw refusal(previous);
        }
        domain.beginClosing(versions.newEntryFor(current)); // Only the first call counts, and all see the same value.
    }

    private void replace(T value) {
        Version<T> replaced = current;
        retire(replaced, exchange(value));
    }

    /** Publishes the value and returns an entry for the old one, or null if they are the same. If it throws, it has not. */
    private @Nullable Retired exchange(T value) {
        if (requireValue(value) == current.value()) {
            return null;
        }
        Retired entry = versions.entryFor(current);
        current = versions.publish(value);
        reader.publish(value);
        return entry;
    }

    private void retire(Version<T> replaced, @Nullable Retired entry) {
        if (entry != null) {
            versions.noteReplaced(replaced);
            unreclaimed = domain.reclaimer().accept(entry);
        }
    }

    private void beginWrite() {
        Headroom.require();
        // Pairs with endWrite(): each writer sees what the last one did.
        int previous = (int) STATE.compareAndExchange(this, IDLE, WRITING);
        if (previous != IDLE) {
            throw refusal(previous);
        }
    }

    /** Collects only after letting go, so that a slow disposer is no overlap and a disposer may write. */
    private void endWrite() {
        long fresh = unreclaimed;
        unreclaimed = 0;
        STATE.setRelease(this, IDLE);
        if (fresh != 0) {
            domain.reclaimer().reclaimIfDue(fresh);
        }
    }

    private IllegalStateException refusal(int state) {
        return new IllegalStateException(
                state == CLOSED
                        ? "Swapper " + domain + " is closed; the caller still owns the value that it offered"
                        : "Another write to Swapper " + domain
                                + " is under way, and it allows one writer at a time; take turns under a lock");
    }

    private static void rehearse() {
        try (Swapper<Integer> swapper = create(0, value -> {}, Rehearsal.OPTIONS);
                PinGuard guard = swapper.registerReader().pin()) {
            swapper.swap(1).close();
        }
        try (Swapper<Integer> unread = create(0, value -> {}, Rehearsal.OPTIONS)) {
            unread.update(1);
        }
    }

    private static <T> T requireValue(T value) {
        return requireNonNull(value, "A Swapper cannot hold null");
    }
}
