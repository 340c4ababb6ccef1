package dev.quiesce.collections.support;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ObjLongConsumer;

/** How much garbage a shard may keep to itself, and the way of its {@link Eras} through the domain. */
public final class Retirement {
    /** Past this, copying the values costs far more than retiring them. */
    private static final long MAX_ERA_BYTES = 16 << 10;

    private static final long MAX_SPARE_BYTES = 256 << 10;

    /** The current eras together hold less than this part of the capacity. */
    private static final int UNRETIRED_PART = 64;

    /** And the spares at most this part. */
    private static final int SPARE_PART = 8;

    private final Space space;
    private final ObjLongConsumer<Era> retirer;
    private final long spareBytes;

    /** The eras that have begun and not been disposed. It can reach 0 only once every shard is closed. */
    private final AtomicLong living = new AtomicLong();

    private volatile long eraBytes;

    /** The retirer takes an era and its size, and must see to it that {@link #dispose} follows. */
    public Retirement(Space space, ObjLongConsumer<Era> retirer) {
        this.space = space;
        this.retirer = retirer;
        long share = space.chunks.usableBytes() / Index.SHARDS;
        eraBytes = Math.min(MAX_ERA_BYTES, share / UNRETIRED_PART);
        spareBytes = Math.min(MAX_SPARE_BYTES, share / SPARE_PART);
    }

    /** Returns how much must be displaced in an era for it to end early. */
    long eraBytes() {
        return eraBytes;
    }

    long spareBytes() {
        return spareBytes;
    }

    /** From now on, each displaced entry ends its era. */
    void stopBatching() {
        eraBytes = 0;
    }

    void eraBegan() {
        living.incrementAndGet();
    }

    void retire(Era era) {
        retirer.accept(era, era.bytes);
    }

    /** The disposer of an era. It takes no lock and frees nothing: the shard's next writer does that. */
    public void dispose(Era era) {
        era.markDisposed();
        if (living.decrementAndGet() == 0) { // Pairs with the other eras' counts: their readers come first.
            space.chunks.release();
        }
    }
}
