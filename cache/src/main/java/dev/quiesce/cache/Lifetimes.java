package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.cache.AsyncMiss.Refresh;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.base.Wait;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * When values expire, and when they are due for a refresh. Caffeine's own expiry would hide an idle value that is still in
 * use, make each hit write to its buffers, and act up to a second late.
 *
 * <p>A value has two deadlines. At the first it is <i>stale</i>, and nobody new may read it. At the second it is <i>idle</i>,
 * and is evicted as for size: so if it is in use, it can be taken back. Hits put off the second without the lock. The
 * value's alarm is not moved for that; when it rings too soon, it is set again.
 *
 * <p>A user's {@link Expiry} may mean either. Its deadline counts as the second kind, and when a value that has passed it is
 * to be taken back, the policy is told of the read with no time remaining. If it grants none, the value is stale.
 */
final class Lifetimes<K, V> {
    /** A hit leaves the deadline alone if it would move by less than this part of the idle time, or a millisecond. */
    private static final int TOLERANCE_SHIFT = 16;

    private static final long LARGEST_TOLERANCE_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long FIRST_RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** Or the refresh interval, if that is longer. */
    private static final long LONGEST_RETRY_NANOS = TimeUnit.MINUTES.toNanos(1);

    private final Table<K, V> table;
    private final Alarms alarms;
    private final long afterWrite;
    private final long afterAccess;
    private final long refreshAfter;
    private final @Nullable Expiry<? super K, ? super V> expiry;

    /** One value's deadlines. A race between two hits leaves either's, which differ by no more than the race took. */
    static final class Lifetime<K, V> extends Alarms.Alarm {
        private final Lifetimes<K, V> owner;
        private final Entry<K, V> entry;
        private final long staleAt;
        private volatile long idleAt;
        private volatile long refreshAt;

        /** Written by one failed refresh after another. */
        private volatile long retryNanos = FIRST_RETRY_NANOS;

        private Lifetime(Lifetimes<K, V> owner, Entry<K, V> entry, long now, long idleNanos) {
            this.owner = owner;
            this.entry = entry;
            this.staleAt = now + owner.afterWrite;
            this.idleAt = now + idleNanos;
            this.refreshAt = now + owner.refreshAfter;
        }

        @Override
        void ring(long now) {
            if (!owner.expireIfDue(entry, now)) {
                owner.watch(entry);
            }
        }
    }

    Lifetimes(ResourceCache.Builder<K, V> settings, Table<K, V> table) {
        this.table = table;
        this.alarms = new Alarms(table.lock, table.host.owner(), settings.ticker::read);
        this.afterWrite = nanos(settings.expireAfterWrite);
        this.afterAccess = nanos(settings.expireAfterAccess);
        this.refreshAfter = nanos(settings.refreshAfterWrite);
        this.expiry = settings.expiry;
    }

    private static long nanos(@Nullable Duration duration) {
        return duration == null ? Alarms.FOREVER : clamp(Wait.nanos(duration));
    }

    private static long clamp(long nanos) {
        return Math.max(0, Math.min(nanos, Alarms.FOREVER));
    }

    /** Gives a new entry its deadlines, if this cache has any. It may call the user's policy, so hold no lock. */
    void begin(Entry<K, V> entry) {
        if (expiry != null || Math.min(afterWrite, Math.min(afterAccess, refreshAfter)) < Alarms.FOREVER) {
            long now = alarms.now();
            long idleNanos = expiry == null
                    ? afterAccess
                    : clamp(expiry.expireAfterCreate(entry.key, entry.value(), alarms.onTheClock(now)));
            entry.lifetime = new Lifetime<>(this, entry, now, idleNanos);
        }
    }

    /**
     * Counts a read by a caller that has a hold and no lock. Returns false if the value has expired.
     *
     * @param inUse whether the table has found that others are using the value, so that idleness does not count
     */
    boolean onRead(Lifetime<K, V> lifetime, boolean inUse) {
        long now = alarms.now();
        long remaining = lifetime.idleAt - now;
        if (now >= lifetime.staleAt || (remaining <= 0 && !inUse)) {
            return false;
        }
        if ((expiry != null || afterAccess < Alarms.FOREVER) && !renew(lifetime, now, remaining)) {
            return false;
        }
        if (now >= lifetime.refreshAt) {
            Refresh.startIfDue(table, lifetime.entry);
        }
        return true;
    }

    private boolean renew(Lifetime<K, V> lifetime, long now, long remaining) {
        Entry<K, V> entry = lifetime.entry;
        long granted = expiry == null
                ? afterAccess
                : clamp(expiry.expireAfterRead(
                        entry.key, entry.value(), alarms.onTheClock(now), Math.max(0, remaining)));
        // Without the tolerance, the readers of a hot value would all write to one cache line.
        if (Math.abs(granted - remaining) > Math.min(granted >> TOLERANCE_SHIFT, LARGEST_TOLERANCE_NANOS)) {
            lifetime.idleAt = now + granted;
            if (granted < remaining && expiry != null && Headroom.fitsDisposers()) {
                bringAlarmForward(entry);
            }
        }
        return expiry == null || remaining > 0 || granted > 0;
    }

    private void bringAlarmForward(Entry<K, V> entry) {
        table.lock.lock();
        try {
            if (entry.state().isInPolicy()) {
                watch(entry);
            }
        } finally {
            table.lock.unlock();
        }
    }

    /** Puts off the next refresh of a value whose last one failed, for twice as long each time. Returns how long. */
    Duration backOff(Entry<K, V> entry) {
        Lifetime<K, V> lifetime = requireNonNull(entry.lifetime);
        long delay = lifetime.retryNanos;
        lifetime.retryNanos = Math.min(2 * delay, Math.max(refreshAfter, LONGEST_RETRY_NANOS));
        lifetime.refreshAt = alarms.now() + delay;
        return Duration.ofNanos(delay);
    }

    // The rest need the lock.

    /** Returns true to the one caller that is to refresh the value. */
    boolean claimRefresh(Entry<K, V> entry) {
        Lifetime<K, V> lifetime = requireNonNull(entry.lifetime);
        if (alarms.now() < lifetime.refreshAt) {
            return false;
        }
        lifetime.refreshAt = Long.MAX_VALUE;
        return true;
    }

    /** Sets the alarm of an entry that is in the policy. */
    void watch(Entry<K, V> entry) {
        Lifetime<K, V> lifetime = entry.lifetime;
        long dueAt = lifetime == null ? Alarms.FOREVER : Math.min(lifetime.staleAt, lifetime.idleAt);
        if (lifetime != null && dueAt < Alarms.FOREVER) {
            alarms.set(lifetime, dueAt);
        }
    }

    void unwatch(Entry<K, V> entry) {
        if (entry.lifetime != null) {
            alarms.cancel(entry.lifetime);
        }
    }

    /** Expires a readable entry if its time has come. */
    void expireIfDue(Entry<K, V> entry) {
        if (entry.lifetime != null) {
            expireIfDue(entry, alarms.now());
        }
    }

    private boolean expireIfDue(Entry<K, V> entry, long now) {
        Lifetime<K, V> lifetime = requireNonNull(entry.lifetime);
        if (now >= lifetime.staleAt) {
            table.makeStale(entry, RemovalReason.EXPIRED);
        } else if (now >= lifetime.idleAt) {
            table.evict(entry, RemovalReason.EXPIRED);
        } else {
            return false;
        }
        return true;
    }

    /** Expires all that is due, without waiting for the timer, which knows nothing of a test's clock. */
    void expireAllDue() {
        for (boolean rang = true; rang; ) {
            rang = alarms.ringNext();
        }
    }

    void close() {
        alarms.close();
    }
}
