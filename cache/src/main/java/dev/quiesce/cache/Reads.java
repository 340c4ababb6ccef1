package dev.quiesce.cache;

import com.github.benmanes.caffeine.cache.stats.StatsCounter;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.Use;
import dev.quiesce.cache.AsyncMiss.AsyncRead;
import dev.quiesce.cache.AsyncMiss.AsyncRetain;
import dev.quiesce.cache.Entry.Hold;
import dev.quiesce.cache.support.Nesting;
import dev.quiesce.support.Checking;
import dev.quiesce.support.base.Headroom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The ways to get a hold on a key's value: a hit, then a value that can be taken back, and then a miss. */
final class Reads<K, V> {
    private final Table<K, V> table;

    // The table's, kept here to spare each hit a load.
    private final EvictionPolicy<K, V> policy;
    private final Nesting nesting;
    private final ReclamationDomain domain;
    private final @Nullable StatsCounter stats;
    private final @Nullable Checking checking;

    Reads(ResourceCache.Builder<K, V> settings, Table<K, V> table) {
        this.table = table;
        this.policy = table.policy;
        this.nesting = table.nesting;
        this.domain = settings.domain;
        this.stats = settings.recordStats ? table.stats : null;
        this.checking = domain instanceof Checking checked ? checked : null;
    }

    <R extends @Nullable Object, X extends Exception> R read(K key, Loader<K, V> loader, Use<? super V, R, X> use)
            throws X {
        Headroom.require(policy);
        Entry<K, V> entry = policy.find(key);
        Object token = entry == null ? null : hit(entry);
        return entry != null && token != null ? apply(entry, token, use) : readSlowly(key, loader, use);
    }

    private <R extends @Nullable Object, X extends Exception> R readSlowly(
            K key, Loader<K, V> loader, Use<? super V, R, X> use) throws X {
        BlockingMiss<K, V> miss = new BlockingMiss<>(table, key, loader, true);
        try {
            Hold<K, V> hold = serve(miss);
            return apply(hold.entry(), hold.token(), use);
        } finally {
            miss.finish();
        }
    }

    <R extends @Nullable Object, X extends Exception> @Nullable R readIfPresent(K key, Use<? super V, R, X> use)
            throws X {
        Hold<K, V> hold = holdIfCached(key);
        hold = hold != null ? hold : holdIfOpen(key);
        if (hold == null) {
            table.stats.recordMisses(1);
            return null;
        }
        return apply(hold.entry(), hold.token(), use);
    }

    private <R extends @Nullable Object, X extends Exception> R apply(
            Entry<K, V> entry, Object token, Use<? super V, R, X> use) throws X {
        try {
            int[] stack = nesting.enter(entry.id);
            try {
                return use.apply(entry.value());
            } finally {
                nesting.exit(stack);
            }
        } finally {
            entry.release(token);
        }
    }

    Retained<V> retain(K key, Loader<K, V> loader) {
        Hold<K, V> hold = holdIfCached(key);
        return hold != null
                ? hold.toRetained()
                : serve(new BlockingMiss<>(table, key, loader, false)).toRetained();
    }

    <R extends @Nullable Object> CompletableFuture<R> readAsync(
            K key, Loader<K, V> loader, Function<? super V, ? extends CompletionStage<R>> use) {
        CompletableFuture<R> result = new CompletableFuture<>();
        Hold<K, V> hold = holdIfCached(key);
        for (; hold == null; hold = holdIfOpen(key)) {
            AsyncRead<K, V, R> miss = new AsyncRead<>(table, key, loader, use);
            if (miss.submit()) {
                return miss.result;
            }
        }
        AsyncRead.apply(nesting, hold, use, result);
        return result;
    }

    CompletableFuture<Retained<V>> retainAsync(K key, Loader<K, V> loader) {
        CompletableFuture<Retained<V>> result = new CompletableFuture<>();
        Hold<K, V> hold = holdIfCached(key);
        for (; hold == null; hold = holdIfOpen(key)) {
            AsyncRetain<K, V> miss = new AsyncRetain<>(table, key, loader);
            if (miss.submit()) {
                return miss.result;
            }
        }
        result.complete(hold.toRetained());
        return result;
    }

    /** Each turn of the loop means that another thread has loaded the key's value, and it has gone again. */
    private Hold<K, V> serve(BlockingMiss<K, V> miss) {
        while (true) {
            Hold<K, V> hold = miss.serve();
            hold = hold != null ? hold : holdIfOpen(miss.key);
            if (hold != null) {
                return hold;
            }
        }
    }

    private @Nullable Hold<K, V> holdIfCached(K key) {
        Headroom.require(policy);
        Entry<K, V> entry = policy.find(key);
        Object token = entry == null ? null : hit(entry);
        return entry == null || token == null ? null : wrap(entry, token);
    }

    private Hold<K, V> wrap(Entry<K, V> entry, Object token) {
        try {
            return new Hold<>(entry, token);
        } catch (OutOfMemoryError full) {
            entry.release(token);
            throw full;
        }
    }

    /** Takes a hold and returns its token, unless the entry has been unlinked or has expired since it was found. */
    private @Nullable Object hit(Entry<K, V> entry) {
        step("before a cached value is held");
        Object token = domain.isClosed() ? null : entry.hold();
        step("after a cached value is held");
        return token != null && countHit(entry, token, false) ? token : null;
    }

    /** Lets a test's race cut in, since a hit makes no call of the domain's at which it could. */
    private void step(String where) {
        if (checking != null) {
            checking.step(where);
        }
    }

    /** Gives the hold back unless it returns true. */
    private boolean countHit(Entry<K, V> entry, Object token, boolean inUse) {
        boolean fresh = false;
        try {
            Lifetimes.Lifetime<K, V> lifetime = entry.lifetime;
            if (lifetime == null || table.lifetimes.onRead(lifetime, inUse)) {
                policy.recordHit(entry);
                if (stats != null) {
                    stats.recordHits(1);
                }
                fresh = true;
            }
            return fresh;
        } finally {
            if (!fresh) {
                entry.release(token);
            }
        }
    }

    /** Holds the key's value if that is open and not stale, and takes it back if it was evicted. */
    private @Nullable Hold<K, V> holdIfOpen(K key) {
        TableLock.requireStack();
        Entry<K, V> entry;
        Object token = null;
        table.lock.lock();
        try {
            table.requireOpen();
            entry = table.readable(key);
            if (entry != null) {
                table.lifetimes.expireIfDue(entry);
                token = entry.hold();
            }
        } finally {
            table.lock.unlock();
        }
        if (entry == null || token == null) {
            return null;
        }
        boolean fresh = countHit(entry, token, true); // It may ask the user's expiry policy, so not under the lock.
        table.lock.lock();
        try {
            if (!fresh && entry.state().isReadable()) {
                table.makeStale(entry, RemovalReason.EXPIRED);
            } else if (entry.state() == Entry.State.EVICTED) {
                table.takeBack(entry);
            }
        } finally {
            table.lock.unlock();
        }
        return fresh ? wrap(entry, token) : null;
    }
}
