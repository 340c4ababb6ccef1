package dev.quiesce.collections.support;

import dev.quiesce.Disposer;
import dev.quiesce.support.cell.Host;
import java.util.concurrent.atomic.AtomicLong;

/** The way of the shards' {@link Eras} through the domain. */
final class Retirement {
    private final Host host;
    private final Space space;
    private final Disposer<Era> disposer = this::dispose;

    /** A cache cannot wait for the domain's thresholds, so it presses for a pass when a quarter of its slack is pending. */
    private final long pressingBytes;

    /** The eras that have begun and not been disposed. It can reach 0 only once every shard is closed. */
    private final AtomicLong living = new AtomicLong();

    private final AtomicLong pendingBytes = new AtomicLong();

    Retirement(Host host, Space space, Limits limits) {
        this.host = host;
        this.space = space;
        this.pressingBytes = limits.evicts() ? limits.slackBytes() / 4 : Long.MAX_VALUE;
    }

    /** Returns the size of what has been retired and not disposed. */
    long pendingBytes() {
        return pendingBytes.get();
    }

    void eraBegan() {
        living.incrementAndGet();
    }

    /** May run disposers, so the caller holds no lock. Never throws. */
    void retire(Era era) {
        era.disposer = disposer;
        host.retire(era, pendingBytes.addAndGet(era.retiredBytes) > pressingBytes);
    }

    /** Takes no lock and frees nothing: the shard's next writer does that. */
    private void dispose(Era era) {
        pendingBytes.addAndGet(-era.retiredBytes);
        era.markDisposed();
        if (living.decrementAndGet() == 0) { // Pairs with the other eras' counts: their readers come first.
            space.chunks.release();
        }
    }
}
