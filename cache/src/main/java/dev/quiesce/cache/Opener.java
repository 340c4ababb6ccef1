package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Weigher;
import dev.quiesce.cache.Entry.Hold;
import dev.quiesce.cache.Slot.Departure;
import dev.quiesce.support.base.Log;
import java.nio.channels.ClosedByInterruptException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The part of a load that runs the user's code, with no lock: the loader, the weigher and the expiry policy. */
final class Opener<K, V> {
    /** Causes can form a ring. */
    private static final int MOST_CAUSES = 16;

    private final Table<K, V> table;
    private final @Nullable Weigher<? super K, ? super V> weigher;
    private final boolean timed;
    private final AtomicBoolean warnedOfWeight = new AtomicBoolean();

    /** A value, a failure, or both if the value was rejected. For one thread. */
    static final class Outcome<K, V> {
        @Nullable
        Hold<K, V> hold;

        @Nullable
        Throwable failure;

        /** Made ahead, so that the load can end on a full heap: for this value if it was rejected, or else for one that it replaces. */
        @Nullable
        Departure<K, V> spare;

        /** Whether the loader failed because its thread was interrupted, which says nothing about the key. */
        boolean interrupted;

        boolean holdPassedOn;
    }

    Opener(ResourceCache.Builder<K, V> settings, Table<K, V> table) {
        this.table = table;
        this.weigher = settings.weigher;
        this.timed = settings.recordStats;
    }

    Outcome<K, V> open(Load<K, V> load, Loader<K, V> loader) {
        Outcome<K, V> outcome = new Outcome<>();
        long start = timed ? System.nanoTime() : 0;
        int[] stack = table.nesting.enter(load.id);
        try {
            V value =
                    requireNonNull(loader.load(load.slot.key), "The loader returned null; throw if there is no value");
            adopt(load, value, outcome);
        } catch (Throwable failure) {
            outcome.failure = failure;
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            outcome.interrupted = outcome.hold == null && isInterruption(failure);
        } finally {
            table.nesting.exit(stack);
        }
        if (timed && outcome.failure == null) {
            table.stats.recordLoadSuccess(System.nanoTime() - start);
        } else if (timed) {
            table.stats.recordLoadFailure(System.nanoTime() - start);
        }
        return outcome;
    }

    private void adopt(Load<K, V> load, V value, Outcome<K, V> outcome) {
        try {
            Entry<K, V> entry = new Entry<>(table, load.slot.key, value, load.id);
            Hold<K, V> hold = new Hold<>(entry, requireNonNull(entry.hold()));
            try {
                weigh(entry);
                table.lifetimes.begin(entry);
                outcome.spare = table.loads.allowOverlap ? new Departure<>(load.slot, RemovalReason.REPLACED) : null;
            } catch (RuntimeException | Error failure) {
                outcome.spare = new Departure<>(load.slot, RemovalReason.REJECTED);
                outcome.failure = failure;
            }
            outcome.hold = hold;
        } finally {
            if (outcome.hold == null) {
                table.closer.disposeRefused(value);
            }
        }
    }

    private void weigh(Entry<K, V> entry) {
        if (weigher == null) {
            return;
        }
        entry.weight = weigher.weigh(entry.key, entry.value());
        if (entry.weight < 0) {
            throw new IllegalArgumentException("A weight must be 0 or more, but was " + entry.weight);
        }
        long maximum = table.policy.maximum();
        if (entry.weight > maximum && !warnedOfWeight.getAndSet(true)) {
            Log.warnQuietly(
                    "The value of key {} weighs {}, which is more than its ResourceCache's maximumWeight ({}). It cannot be"
                            + " cached, and will be loaded again and again; raise maximumWeight. This is logged once",
                    entry.key,
                    entry.weight,
                    maximum);
        }
    }

    private static boolean isInterruption(Throwable failure) {
        Throwable cause = failure;
        for (int depth = 0; cause != null && depth < MOST_CAUSES; depth++, cause = cause.getCause()) {
            if (cause instanceof InterruptedException || cause instanceof ClosedByInterruptException) {
                return true;
            }
        }
        return Thread.currentThread().isInterrupted();
    }
}
