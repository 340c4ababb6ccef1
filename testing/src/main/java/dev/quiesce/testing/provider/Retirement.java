package dev.quiesce.testing.provider;

import dev.quiesce.support.base.Identity;
import java.util.concurrent.CompletableFuture;

/** One accepted call of {@code retire} or {@code retireHandle}. */
final class Retirement {
    /** The object's {@link Identity}, or the handle as a {@link Long}. */
    final Object key;

    /** Runs the disposer. */
    final AutoCloseable disposal;

    final long bytes;
    final long retiredAtNanos = System.nanoTime();

    /** Whether the object may be used again once its disposer has begun. */
    final boolean reusable;

    final CompletableFuture<Void> disposed = new CompletableFuture<>();

    /** How many holds still stand in the way. The {@link Ledger}'s lock guards it. */
    int holds;

    Retirement(Object key, AutoCloseable disposal, long bytes, boolean reusable) {
        this.key = key;
        this.disposal = disposal;
        this.bytes = bytes;
        this.reusable = reusable;
    }
}
