package dev.quiesce.cache;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Weigher;
import com.github.benmanes.caffeine.cache.stats.StatsCounter;
import dev.quiesce.Disposer;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Serves a miss: loads the key's value, or shares another thread's load. */
final class Loads<K, V> {
    private final Table<K, V> table;
    private final Qsbr qsbr;
    private final StatsCounter stats;
    private final ReclamationDomain domain;
    private final Loader<K, V> loader;
    private final Disposer<? super V> disposer;
    private final @Nullable Weigher<? super K, ? super V> weigher;
    private final Duration maximumWait;

    Loads(ResourceCache.Builder<K, V> settings, Table<K, V> table, Qsbr qsbr, StatsCounter stats) {
        this.qsbr = qsbr;
        this.table = table;
        this.stats = stats;
        this.domain = settings.domain;
        this.loader = settings.loader;
        this.disposer = settings.disposer;
        this.weigher = settings.weigher;
        this.maximumWait = settings.maximumWait;
    }

    /** Pins the key's value, once it has been loaded here or by another thread. */
    Pin<K, V> pin(K key) {
        Headroom.require();
        Claim<K, V> claim = new Claim<>(key, table, domain, maximumWait);
        try {
            qsbr.runOffline(() -> obtain(claim));
            Entry<K, V> entry = requireNonNull(claim.pinned);
            if (entry.failure != null) {
                throw new CompletionException("Loading key " + key + " failed: " + entry.failure, entry.failure);
            }
            table.retirer.watch(); // What this load pushed out need not wait for a long use.
            return new Pin<>(table, entry);
        } catch (RuntimeException | Error failure) {
            if (claim.pinned != null) {
                table.unpin(claim.pinned);
            }
            table.retirer.watch(); // A caller that has given up must not now wait for a disposer.
            throw failure;
        }
    }

    /** Returns once the claim has pinned an entry whose load has ended. */
    private void obtain(Claim<K, V> claim) {
        try {
            claim.pin();
        } catch (RuntimeException | Error failure) {
            if (claim.pinned != null && claim.pinned.isLoadingHere()) {
                claim.pinned.failure = failure;
                end(claim.pinned);
            }
            throw failure;
        }
        Entry<K, V> entry = requireNonNull(claim.pinned);
        if (entry.isLoadingHere()) {
            load(entry);
        } else {
            claim.awaitLoad(entry);
        }
    }

    private void load(Entry<K, V> entry) {
        long start = System.nanoTime();
        try {
            table.retirer.watch(); // The key's expired value need not wait for a long load.
            V value = requireNonNull(loader.load(entry.key), "The loader returned null; throw if there is no value");
            adopt(entry, value);
            entry.weight = weigher == null ? 1 : weigher.weigh(entry.key, value);
            if (entry.weight < 0) {
                throw new IllegalArgumentException("A weight must be 0 or more, but was " + entry.weight);
            }
            stats.recordLoadSuccess(System.nanoTime() - start);
        } catch (Throwable failure) {
            entry.failure = failure;
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            stats.recordLoadFailure(System.nanoTime() - start);
        } finally {
            end(entry);
        }
    }

    private void adopt(Entry<K, V> entry, V value) throws Exception {
        try {
            entry.cell = Reloadable.of(domain, value, loaded -> dispose(entry, loaded));
            entry.value = value;
        } catch (VirtualMachineError exhausted) {
            disposer.dispose(value); // Nobody has seen it.
            throw exhausted;
        }
    }

    private void end(Entry<K, V> entry) {
        try {
            table.endLoad(entry);
        } finally {
            if (entry.cell == null) {
                table.remove(entry);
                table.settle(1); // First: no domain would stop what depends on gone from calling close here.
            }
            entry.loaded.complete(null);
            if (entry.cell == null) {
                entry.gone.complete(null);
            }
        }
    }

    private void dispose(Entry<K, V> entry, V value) throws Exception {
        entry.disposing = Thread.currentThread();
        try {
            disposer.dispose(value);
        } finally {
            table.remove(entry);
            entry.gone.complete(null);
            table.settle(1);
        }
    }
}
